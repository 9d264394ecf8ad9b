import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { overrideEmbedded } from '../../../src/render/override/embedded.js';
import { patchJsonText } from '../../../src/render/override/json-text.js';
import { applyPatch } from '../../../src/render/override/patch.js';
import {
  cluster,
  deployment,
  namespace,
  object,
  overriding,
  placed,
  podTemplate,
  service,
} from '../../support/objects.js';
import { refusal, rendered } from '../../support/render.js';

const fleetWith = (one, overriders) => [cluster('east'), ...placed([one]), overriding([one], overriders)];
const patched = async (one, operator, path, value) =>
  (await rendered(fleetWith(one, { plaintext: [{ operator, path, value }] }))).get('east', one.kind);
const MAIN = '/spec/template/spec/containers/0';

describe('a patch sees the object as a server stores it', () => {
  test('it may name a default, and only that field is written', async () => {
    const web = deployment('web');
    expect((await patched(web, 'replace', '/spec/strategy/rollingUpdate/maxSurge', 1)).spec.strategy).toEqual({
      rollingUpdate: { maxSurge: 1 },
    });
    expect((await patched(web, 'add', `${MAIN}/resources/limits`, { cpu: 1 })).spec.template.spec.containers).toEqual([
      { name: 'main', image: 'app:1', resources: { limits: { cpu: 1 } } },
    ]);
    expect((await patched(service('web'), 'replace', '/spec/type', 'NodePort')).spec.type).toBe('NodePort');
    expect((await patched(web, 'remove', '/spec/replicas')).spec).toEqual(JSON.parse(JSON.stringify(web.spec)));
  });

  test('what no server fills in is still missing', async () => {
    const plaintext = [{ operator: 'add', path: '/spec/template/metadata/annotations/a', value: 'b' }];
    expect(await refusal(fleetWith(deployment('web'), { plaintext }))).toContain('annotations does not exist');
  });

  test('a Namespace has its name as a label', async () => {
    const policy = overriding([namespace('shop')], { labelsOverrider: [{ operator: 'add', value: { seen: 'yes' } }] });
    policy.spec.resourceSelectors = [
      {
        apiVersion: 'v1',
        kind: 'Namespace',
        labelSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'shop' } },
      },
    ];
    const result = await rendered([cluster('east'), namespace('shop'), namespace('other'), policy]);
    expect(result.all('east').map(({ metadata }) => metadata.labels.seen)).toEqual([undefined, 'yes']);
  });

  test('an exported list of addresses does not stay beside the address that an override sets', async () => {
    const exported = service('dns');
    Object.assign(exported.spec, { clusterIP: '10.0.0.1', clusterIPs: ['10.0.0.1'] });
    const { spec } = await patched(exported, 'replace', '/spec/clusterIP', '10.96.0.10');
    expect([spec.clusterIP, spec.clusterIPs]).toEqual(['10.96.0.10', undefined]);
  });
});

test('imageName picks containers by their image, wherever they are and whatever moved it before', async () => {
  const { spec } = podTemplate('a', { initContainers: [{ name: 'init', image: 'app:0' }] });
  spec.containers.push({ name: 'proxy', image: 'team/app:7' });
  const job = object('batch/v1', 'CronJob', 'a', { spec: { jobTemplate: { spec: { template: { spec } } } } });
  const step = (component, value) => ({ imageName: 'app', component, operator: 'replace', value });
  const result = await rendered(fleetWith(job, { imageOverrider: [step('Registry', 'm.io'), step('Tag', '2')] }));
  const { containers, initContainers } = result.get('east', 'CronJob').spec.jobTemplate.spec.template.spec;
  expect([...initContainers, ...containers].map(({ image }) => image)).toEqual([
    'm.io/app:2',
    'm.io/app:2',
    'team/app:7',
  ]);
  expect(result.warnings).toBe('');
  expect(await refusal(fleetWith(job, { imageOverrider: [{ ...step('Tag', '2'), imageName: 'app:1' }] }))).toContain(
    'without tag',
  );
});

describe('an embedded document keeps the spelling of what a patch does not touch', () => {
  const set = [{ subPath: '/a', operator: 'replace', value: 'yes' }];

  test('YAML', () => {
    const text = "a: 1\nday: 2026-01-02\nmode: 0644\nnote: 'one\ntwo'\non: [push, 1.10]\n404: ~\nsecret: !ENV KEY\n";
    expect(overrideEmbedded(text, { fieldPath: '/f', yaml: set })).toBe(
      '404: ~\na: "yes"\nday: 2026-01-02\nmode: 0644\nnote: one two\non:\n- push\n- 1.10\nsecret: !ENV KEY\n',
    );
  });

  test('JSON', () => {
    expect(overrideEmbedded('{"2": "\\u00e9 x", "1": [1E3], "a": 0, "a": 1}', { fieldPath: '/f', json: set })).toBe(
      '{"2":"\\u00e9 x","1":[1E3],"a":"yes"}',
    );
  });

  test('patching the text gives what patching the value gives', () => {
    const pathsOf = (value, path = []) =>
      typeof value === 'object' && value !== null
        ? Object.entries(value).flatMap(([key, inner]) => {
            const here = [...path, Array.isArray(value) ? Number(key) : key];
            return key === '__proto__' ? [] : [here, ...pathsOf(inner, here)];
          })
        : [];
    fc.assert(
      fc.property(fc.json(), fc.nat(), fc.constantFrom('add', 'replace', 'remove'), (json, pick, operator) => {
        const root = { root: JSON.parse(json), other: [] };
        const paths = pathsOf(root);
        const patch = { operator, path: paths[pick % paths.length], value: ['new'] };
        expect(JSON.parse(patchJsonText(JSON.stringify(root, null, 1), patch))).toEqual(applyPatch(root, patch));
      }),
      { seed: 2, numRuns: 500 },
    );
  });
});
