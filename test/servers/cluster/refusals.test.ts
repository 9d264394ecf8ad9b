import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { parseValues } from '../../../src/base/yaml/read.js';
import { Definitions, isBuiltIn } from '../../../src/model/kube/definitions.js';
import { shapeProblems } from '../../../src/model/kube/object-shape.js';
import { scopeLookup, withScope } from '../../../src/model/kube/scope.js';
import { immutableChanges } from '../../../src/review/check/immutable.js';
import { checkSchemas } from '../../../src/review/check/schemas.js';
import { readFiles } from '../../support/files.js';
import { stopAll } from '../../support/processes.js';
import { extra, startCluster } from '../api-server.js';
import { damaged } from './damage.js';

// Other people's manifests may be many.
vi.setConfig({ testTimeout: 900_000 });

const SEED = Number(process.env.SEED ?? 1);
const definitions = new Definitions([]);
const scopeOf = scopeLookup([]);
let east;

beforeAll(async () => {
  east = await startCluster();
  for (const name of ['default', 'keeper']) await east.must(`create serviceaccount ${name}`);
});
afterAll(stopAll);

function manifestsIn(folders) {
  return folders
    .flatMap((folder) => Object.entries(readFiles(folder)))
    .flatMap(([path, text]) => (path.endsWith('.yaml') && parseValues(text)) || [])
    .flatMap((one) => one.items ?? one)
    .filter((one) => one.apiVersion && isBuiltIn(one) && JSON.stringify(one).length < 30_000)
    .filter(({ kind }) => !/^(Namespace|APIService)$/.test(kind))
    .map((one) => withScope({ ...one, metadata: { ...one.metadata, namespace: 'default' } }, scopeOf(one)));
}

const OWN = ['test/servers/cluster/fixtures', 'test/servers/cluster/applications'];
const CORPORA = [
  ['our own', OWN],
  ...(extra('EXTRA_MANIFESTS').length > 0 ? [['extra', extra('EXTRA_MANIFESTS')]] : []),
];

function listOf(object) {
  const { apiVersion, metadata } = object;
  return `${apiVersion === 'v1' ? '/api' : '/apis'}/${apiVersion}${metadata.namespace ? '/namespaces/default' : ''}/${definitions.pluralOf(object)}`;
}

const create = (object, query = '&dryRun=All') =>
  east.api('POST', `${listOf(object)}?fieldValidation=Strict${query}`, object);

async function errorsIn(object) {
  const shape = shapeProblems(object);
  const placed = { object, changes: [], source: {} };
  return (shape.length > 0 ? shape : ((await checkSchemas([placed])).get(placed) ?? [])).map(({ message }) => message);
}

/** Compares two verdicts on each case, and prints the score. */
function scorer(title) {
  const score = { cases: 0, refused: 0, missed: [], falseErrors: [] };
  return {
    add(what, refusal, errors) {
      score.cases++;
      if (refusal) score.refused++;
      if (refusal && errors.length === 0) score.missed.push(`${what}: ${refusal.slice(0, 200)}`);
      if (!refusal && errors.length > 0) score.falseErrors.push(`${what}: ${errors[0]}`);
    },
    expectAtLeast(share, refusals) {
      const { cases, refused, missed, falseErrors } = score;
      const found = refused - missed.length;
      if (process.env.SHOW_MISSED) console.log(missed.join('\n'));
      console.log(
        `${title}: of ${cases} cases the server refused ${refused}; found ${found}, ${falseErrors.length} false`,
      );
      expect(falseErrors).toEqual([]);
      expect(refused).toBeGreaterThan(refusals);
      expect(found / refused, missed.join('\n')).toBeGreaterThanOrEqual(share);
    },
  };
}

test.each(CORPORA)('check refuses what a server does, in %s manifests', async (name, folders) => {
  const score = scorer(`New objects, ${name}`);
  for (const [index, sound] of manifestsIn(folders).entries()) {
    if ((await create(sound)).status !== 201) continue;
    expect(await errorsIn(sound)).toEqual([]);
    const amount = Math.min(150, Math.ceil(JSON.stringify(sound).length / 10));
    for (const { what, object } of damaged(sound, amount, SEED * 1000 + index)) {
      const { status, body } = await create(object);
      // The others come of what the cluster holds, such as a missing account.
      if ([201, 400, 422].includes(status)) score.add(what, status !== 201 && body.message, await errorsIn(object));
    }
  }
  score.expectAtLeast(0.9, 500);
});

test.each(CORPORA)('immutable-field is what a server lets nobody change, in %s manifests', async (name, folders) => {
  const score = scorer(`Updates, ${name}`);
  const apply = (object, query = '') =>
    east.api('PATCH', `${listOf(object)}/${object.metadata.name}?fieldManager=test&force=true${query}`, object, {
      'content-type': 'application/apply-patch+yaml',
    });
  // A claim may grow once it is bound, and a definition is fixed once it is established. Neither is waited for here.
  const isLater = (what) => /^CustomResourceDefinition|^PersistentVolumeClaim.*spec\.resources/.test(what);
  for (const [index, before] of manifestsIn(folders).entries()) {
    if (before.webhooks) continue;
    const changes = [];
    for (const change of damaged(
      before,
      Math.min(120, Math.ceil(JSON.stringify(before).length / 5)),
      SEED * 1000 + index,
    ))
      if (
        change.object.metadata.name === before.metadata.name &&
        !isLater(change.what) &&
        (await create(change.object)).status === 201
      )
        changes.push(change);
    if ((await apply(before)).status !== 201) continue;
    for (const { what, object } of changes) {
      const { status, body } = await apply(object, '&dryRun=All');
      const fields = immutableChanges(before, object, definitions).map(({ path }) => JSON.stringify(path));
      if ([200, 422].includes(status)) score.add(what, status !== 200 && body.message, fields);
    }
    await east.api(
      'PATCH',
      `${listOf(before)}/${before.metadata.name}`,
      { metadata: { finalizers: null } },
      {
        'content-type': 'application/merge-patch+json',
      },
    );
    await east.api(
      'DELETE',
      `${listOf(before)}/${before.metadata.name}?gracePeriodSeconds=0&propagationPolicy=Background`,
    );
  }
  score.expectAtLeast(0.95, 30);
});

test("removed-api has each stored kind that Kubernetes' source calls removed, at that release", async () => {
  const current = Number(/^v1\.(\d+)/.exec((await east.api('GET', '/version')).body.gitVersion)[1]);
  const rules = parseValues(readFileSync('policies/checks/removed-api.yaml', 'utf8'));
  const releaseOf = (apiVersion, kind) =>
    rules.find(({ spec }) =>
      spec.resourceSelectors.some((one) => one.apiVersion === apiVersion && [kind, '*'].includes(one.kind)),
    )?.spec.fromKubernetes;
  const go = (...args) => execFileSync('go', args, { cwd: 'test/servers/tools/kubernetes', encoding: 'utf8' });
  const root = JSON.parse(go('mod', 'download', '-json', 'k8s.io/api')).Dir;
  let compared = 0;
  for (const path of readdirSync(root, { recursive: true }).filter((one) => one.endsWith('prerelease-lifecycle.go'))) {
    const [, group] = /GroupName = "(.*)"/.exec(readFileSync(join(root, path, '../register.go'), 'utf8'));
    const apiVersion = `${group}/${path.split('/')[1]}`;
    const removals = readFileSync(join(root, path), 'utf8').matchAll(
      /\*(\w+)\) APILifecycleRemoved.*\n\treturn 1, (\d+)/g,
    );
    for (const [, kind, minor] of removals) {
      if (/(List|Review|Discovery|Rollback|Scale|Eviction|EvictionRequest)$/.test(kind)) continue;
      expect(releaseOf(apiVersion, kind), `${apiVersion} ${kind}`).toBe(minor <= current ? `1.${minor}` : undefined);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(50);
  for (const { apiVersion, kind } of rules.flatMap(({ spec }) => spec.resourceSelectors)) {
    const { resources = [] } = (await east.api('GET', `/apis/${apiVersion}`)).body;
    expect(resources.filter((one) => [one.kind, '*'].includes(kind))).toEqual([]);
  }
});
