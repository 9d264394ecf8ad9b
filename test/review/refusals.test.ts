import { describe, expect, test } from 'vitest';
import { Definitions } from '../../src/model/kube/definitions.js';
import { fieldLines } from '../../src/present/diff-lines.js';
import { immutableChanges } from '../../src/review/check/immutable.js';
import { schedule } from '../../src/review/check/validity/schedule.js';
import { writeFiles } from '../support/files.js';
import {
  cluster,
  configMap,
  deployment,
  namespace,
  object,
  overriding,
  placed,
  podTemplate,
} from '../support/objects.js';
import { checked, diffOf } from '../support/review.js';
import { fleetmoor } from '../support/tools.js';

const two = [cluster('east'), cluster('west')];

test('a refusal names the override that caused it, and its cluster', async () => {
  const web = deployment('web', { container: { resources: { limits: { cpu: 1 }, requests: { cpu: 1 } } } });
  const plaintext = [
    { operator: 'replace', path: '/spec/template/spec/containers/0/resources/requests/cpu', value: 2 },
  ];
  const { findings } = await checked({
    'a.yaml': [...two, ...placed([web])],
    'o.yaml': [overriding([web], { plaintext }, { clusters: ['west'] })],
  });
  expect(findings).toMatchObject([
    {
      rule: 'refused-object',
      clusters: ['west'],
      location: { file: 'o.yaml' },
      message: expect.stringContaining('over its limit'),
    },
  ]);
});

test("a refusal quotes no Secret's value", async () => {
  const { findings } = await checked([
    ...two,
    ...placed([object('v1', 'Secret', 'db', { data: { password: 'hunter2!' }, stringData: { 'a b': 'hunter2' } })]),
  ]);
  expect(findings.map(({ message }) => message)).toContain('Secret default/db: stringData["a b"] is not a valid key');
  expect(JSON.stringify(findings)).not.toContain('hunter2');
});

test.each([
  ['*/5 0-6,22 1 JAN-mar ?', true],
  ['@every 90m', true],
  ['0 0 * * 7', false],
  ['0 0 L * *', false],
  ['0 0 0 * * *', false],
  ['TZ=UTC 0 0 * * *', false],
])('the schedule %s', (text, isValid) => {
  expect(schedule.pattern.test(text)).toBe(isValid);
});

test('a removed version is no finding in a cluster that still serves it', async () => {
  const old = object('flowcontrol.apiserver.k8s.io/v1beta3', 'FlowSchema', 'old');
  const at = (name, kubernetesVersion) => cluster(name, { status: { kubernetesVersion } });
  const { findings } = await checked([at('a', 'v1.31.4'), at('b', 'v1.32.0'), at('c'), ...placed([old])]);
  expect(findings).toMatchObject([{ rule: 'removed-api', clusters: ['b', 'c'] }]);
});

test.each([
  ['batch/v1', 'Job', { completions: 1, template: podTemplate('a') }, { completions: 2 }, true],
  ['v1', 'PersistentVolume', { nfs: { server: 's', path: '/a' } }, { nfs: { server: 's', path: '/b' } }, true],
  ['v1', 'PersistentVolumeClaim', { volumeName: 'a' }, { volumeName: 'b' }, true],
  ['v1', 'ResourceQuota', { scopes: ['BestEffort'] }, { scopes: ['NotBestEffort'] }, true],
  ['storage.k8s.io/v1', 'CSIDriver', {}, { attachRequired: false }, true],
  ['v1', 'Service', {}, { type: 'LoadBalancer', loadBalancerClass: 'example.com/lb' }, false],
  ['v1', 'Service', { clusterIP: 'None' }, { type: 'ExternalName', clusterIP: undefined }, false],
  ['v1', 'Service', {}, { clusterIP: 'None' }, true],
])('an update of a %s %s from %j with %j', (apiVersion, kind, spec, change, isRefused) => {
  const [before, after] = [spec, { ...spec, ...change }].map((one) => object(apiVersion, kind, 'a', { spec: one }));
  expect(immutableChanges(before, after, new Definitions([])).length > 0).toBe(isRefused);
});

describe('placed-nowhere', () => {
  const [kept, settings] = [placed([configMap('kept')]), configMap('settings')];
  const base = [...two, ...kept, ...placed([settings])];

  test('is an error for what only loses its policy', async () => {
    expect((await checked([...two, ...kept, settings], base)).ids).toEqual(['placed-nowhere']);
  });

  test('is none for what is removed, renamed by an override, or was never placed', async () => {
    const rename = overriding([settings], {
      plaintext: [{ operator: 'replace', path: '/metadata/name', value: 'other' }],
    });
    expect((await checked([...two, ...kept], base)).ids).toEqual([]);
    expect((await checked([...base, rename], base)).ids).toEqual([]);
    expect((await checked([...two, ...kept, settings], [...two, ...kept, settings])).ids).toEqual([]);
  });
});

test('a lost final newline shows', async () => {
  const fleetOf = (text) => [...two, ...placed([configMap('a', { text })])];
  const lines = async (before, after) =>
    fieldLines((await diffOf(fleetOf(before), fleetOf(after))).objects[0], 2).slice(1);
  expect(await lines('one\ntwo\n', 'one\ntwo')).toEqual(['  two', '+ (no newline at the end)']);
  expect(await lines('one', 'one\n')).toEqual(['  one', '- (no newline at the end)']);
});

test("JSON output carries no command for a job's log, and reads back the same", () => {
  const dir = writeFiles({ 'a.yaml': [...two, { ...namespace('a'), '##[error]x': 1 }] });
  const { stdout } = fleetmoor(['check', dir, '--format', 'json']);
  expect(stdout).not.toContain('##[');
  expect(JSON.parse(stdout).findings[0].message).toContain('##[error]x');
});
