import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { describePath, valueAt, withValue } from '../../../src/base/json.js';
import { renderToDisk } from '../../../src/index.js';
import { Definitions } from '../../../src/model/kube/definitions.js';
import { describeObject } from '../../../src/model/kube/identity.js';
import { readFiles, scratch, writeFiles } from '../../support/files.js';
import { startGuard } from '../../support/guard.js';
import { cluster, object, selectorsOf, synced } from '../../support/objects.js';
import { freePort, stopAll, until } from '../../support/processes.js';
import { parseAll, rendered } from '../../support/render.js';
import { fleetmoor } from '../../support/tools.js';
import { extra, guardKubeconfig, pointedAt, startCluster } from '../api-server.js';
import { startKubelet } from '../kubelet.js';

const FIELDS_PER_OBJECT = 25;
const isGuards = ({ metadata }) => [metadata.name, metadata.namespace].some((name) => name?.startsWith('fleetmoor-'));

function leavesOf(value, path = []) {
  if (typeof value !== 'object') return [path];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => leavesOf(inner, [...path, key]));
}

function changed(value, path) {
  if (typeof value !== 'string') return typeof value === 'number' ? value + 1 : !value;
  if (/^(binaryData|data)$/.test(path[0]) && /^[\w+/]*=*$/.test(value) && value.length % 4 === 0)
    return btoa(`${atob(value)}x`);
  return /^\d/.test(value) ? `1${value}` : `${value}x`;
}

describe.each(['test/servers/cluster/fixtures', ...extra('EXTRA_MANIFESTS')])('%s, as an untrusted user', (folder) => {
  let dir, east, guard, objects, definitions;
  const allowed = async () =>
    Number(/decision="allow",reason="no-drift"\} (\d+)/.exec((await guard.send('/metrics')).body)?.[1] ?? 0);

  beforeAll(async () => {
    dir = scratch();
    cpSync(folder, join(dir, 'apps'), { recursive: true });
    const sources = Object.values(readFiles(dir))
      .flatMap((text) => parseAll(text))
      .filter(Boolean)
      .flatMap((one) => one.items ?? one);
    const policy = object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', 'all', {
      spec: { resourceSelectors: selectorsOf(sources) },
    });
    await renderToDisk(
      writeFiles(
        { 'fleet.yaml': [synced('argocd', { guard: { image: 'fleetmoor:1' } }), cluster('east'), policy] },
        dir,
      ),
    );
    const port = await freePort();
    const all = pointedAt(port, (await rendered(dir)).all('east'));
    // The server wants an account before a pod that uses it.
    objects = all
      .filter((one) => !isGuards(one))
      .sort((a, b) => Number(b.kind === 'ServiceAccount') - Number(a.kind === 'ServiceAccount'));
    definitions = new Definitions(objects);
    east = await startCluster();
    await east.defineKinds(objects);
    await east.sync(all.filter(isGuards));
    guard = await startGuard(['--dir', join(dir, 'rendered')], { port, kubeconfig: await guardKubeconfig(east) });
    await until(
      async () => !(await east.kubectl('-n fleetmoor-system delete configmap fleetmoor-guard --dry-run=server')).ok,
    );
  });
  afterAll(stopAll);

  function pathOf(one) {
    const {
      apiVersion,
      metadata: { namespace, name },
    } = one;
    return `${apiVersion === 'v1' ? '/api' : '/apis'}/${apiVersion}${namespace ? `/namespaces/${namespace}` : ''}/${definitions.pluralOf(one)}/${name}`;
  }

  test('every object can be created and applied again, client-side and server-side', async () => {
    // Client-side apply keeps a copy in an annotation, which has room for 256 KiB.
    const small = objects.filter((one) => JSON.stringify(one).length < 250_000);
    const large = objects.filter((one) => !small.includes(one));
    const before = await allowed();
    await east.sync(large, {}, '--server-side --force-conflicts');
    await east.sync(small, {}, '--server-side=false');
    expect((await allowed()) - before).toBeGreaterThanOrEqual(objects.length);
    await east.sync(small, {}, '--server-side=false');
    await east.sync(objects, {}, '--server-side --force-conflicts');

    const deletable = objects.filter(
      ({ kind }) =>
        !['Namespace', 'CustomResourceDefinition', 'PersistentVolume', 'PersistentVolumeClaim'].includes(kind),
    );
    await east.must('delete --wait=false --grace-period=0 --force -f -', {
      as: 'system:serviceaccount:flux-system:kustomize-controller',
      input: deletable,
    });
    await east.sync(objects, {}, '--server-side --force-conflicts');
    await east.sync(small, {}, '--server-side=false');
    console.log(`${folder}: ${objects.length} objects, ${(await allowed()) - before} requests allowed, none denied`);
  });

  test('drift finds nothing, in the guard either', () => {
    const { stdout } = fleetmoor(['drift', dir, '--kubeconfig', east.kubeconfig, '--format', 'json']);
    // The test has pointed the webhook at loopback.
    const isOwnDoing = ({ field }) => /^webhooks\[.*\]\.clientConfig\.(url|service)/.test(field);
    const [{ drift, problems }] = JSON.parse(stdout).clusters;
    expect([problems, drift.filter(({ fields }) => fields.length === 0 || !fields.every(isOwnDoing))]).toEqual([
      [],
      [],
    ]);
  });

  test('no change to a declared field passes', async () => {
    const outcome = { denied: 0, invalid: 0, passed: [] };
    for (const one of objects) {
      const { body: live } = await east.api('GET', pathOf(one));
      const declared = leavesOf(one).filter(
        (path) =>
          !/^(apiVersion|kind|metadata\.name(space)?)$/.test(path.join('.')) && valueAt(live, path) !== undefined,
      );
      const [paths] = fc.sample(
        fc.shuffledSubarray(declared, {
          minLength: Math.min(FIELDS_PER_OBJECT, declared.length),
          maxLength: Math.min(FIELDS_PER_OBJECT, declared.length),
        }),
        1,
      );
      for (const path of paths) {
        const { status, body } = await east.api(
          'PUT',
          `${pathOf(one)}?dryRun=All`,
          withValue(live, path, changed(valueAt(live, path), path)),
        );
        // The server may undo a change by itself, as it does for the older spelling of a field.
        if (status === 200 && valueAt(body, path) !== valueAt(live, path))
          outcome.passed.push(`${describeObject(one)} ${describePath(path)}`);
        else outcome[/denied the request/.test(body.message) ? 'denied' : 'invalid'] += 1;
        expect(body.message ?? '').not.toMatch(/failed calling|could not judge/);
      }
    }
    console.log(
      `${folder}: ${outcome.denied} changes denied, ${outcome.invalid} refused or undone by the server itself`,
    );
    expect(outcome.passed).toEqual([]);
    expect(outcome.denied).toBeGreaterThan(objects.length);
  }, 900_000);

  test("Kubernetes' controllers are denied nothing", async () => {
    await east.startControllers();
    const kubelet = await startKubelet(east);
    onTestFinished(() => void (kubelet.isRunning = false));
    await east.must('wait --for=condition=Available deployments --all --all-namespaces --timeout=2m');
    expect(
      east.audit().filter(({ user }) => user.username.startsWith('system:serviceaccount:kube-system:')).length,
    ).toBeGreaterThan(objects.length);
    expect(east.deniedControllers()).toEqual([]);
  });
});
