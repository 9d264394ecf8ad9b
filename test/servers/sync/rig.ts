import { networkInterfaces } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { findDrift } from '../../../src/clusters/drift.js';
import { Contexts } from '../../../src/clusters/live/contexts.js';
import { publish } from '../../../src/deliver/publish.js';
import { renderRevision } from '../../../src/render/revisions.js';
import { checkRendering } from '../../../src/review/review.js';
import { startGitServer } from '../../support/git-server.js';
import { cluster, configMap, deployment, namespace, object, overriding, placed } from '../../support/objects.js';
import { errorsOf, fleetRepo, settings } from '../../support/repo.js';
import { startCluster } from '../api-server.js';
import { GUARD_IMAGE, startKubelet } from '../kubelet.js';
import { startArgo } from './argocd.js';
import { DEPLOYER, startFlux } from './flux.js';

export const ONCALL = { as: 'pager', groups: ['oncall'] };
/** The hub is a Pull cluster of the fleet too, so each scenario is one of both modes. */
export const CLUSTERS = { edge: cluster('edge', { syncMode: 'Pull' }), east: cluster('east') };

const DANGERS =
  'deleted-namespace deleted-volume deleted-crd emptied-cluster removed-cluster mass-deletion immutable-field placed-nowhere';
const PATIENCE_MS = 240_000;
const NUDGE_MS = 4000;

/** One sync tool on a hub, a Push cluster, their controllers and guards, and the repo that they follow. */
export async function startRig(rig, toolName) {
  if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('Run this suite with `npm run test:sync`.');
  const [edge, east, remote] = await Promise.all([startCluster('edge'), startCluster('east'), startGitServer()]);
  const clusters = [edge, east];
  await Promise.all(clusters.map((one) => one.startControllers()));
  const kubelets = await Promise.all(clusters.map((one) => startKubelet(one, { runsGuard: true })));
  const tool = await (toolName === 'argocd' ? startArgo : startFlux)(edge, remote);
  await tool.register(east);
  const repo = fleetRepo(remote.bare);
  const written = new Set();
  /** Those that have failed a scenario already. */
  const denials = clusters.map(() => []);

  Object.assign(rig, {
    edge,
    east,
    clusters,
    kubelets,
    remote,
    repo,
    tool,
    name: 'shop',
    /** The tool's objects that must be at rest. */
    expected: () =>
      ['edge', 'east'].map((name) => `${rig.name}-${name}`).concat(`${rig.name}.hub`, `${rig.name}-edge.sync`),

    /** The danger rules only warn, as what they predict is what the scenarios try. */
    fleet(guard = {}) {
      const severity = Object.fromEntries(DANGERS.split(' ').map((rule) => [rule, 'warning']));
      const trusted = rig.isArgo ? undefined : { users: [DEPLOYER] };
      const oneReplica = { plaintext: [{ path: '/spec/replicas', operator: 'replace', value: 1 }] };
      return {
        'fleet.yaml': [
          settings({
            name: rig.name,
            sync: toolName,
            git: { url: remote.url },
            checks: { severity },
            guard: { image: GUARD_IMAGE, trusted, breakGlass: { groups: ['oncall'] }, ...guard },
          }),
          overriding([object('apps/v1', 'Deployment', 'fleetmoor-system/fleetmoor-guard')], oneReplica, {
            name: 'guard',
          }),
        ],
      };
    },

    /** Merges and publishes. */
    async merge(files) {
      Object.keys(files).forEach((file) => written.add(file));
      repo.push(files);
      const result = await publish(repo.work, { ref: 'HEAD', remote: 'origin' });
      expect(errorsOf(result)).toEqual([]);
      return result;
    },

    /** The fleet that each scenario starts from. */
    baseline: () => ({
      ...Object.fromEntries([...written].map((file) => [file, null])),
      ...rig.fleet(),
      'clusters.yaml': Object.values(CLUSTERS),
      'shop.yaml': [namespace('shop'), ...placed([deployment('shop/web', { replicas: 2 }), configMap('shop/conf')])],
    }),

    /** What `check` says of the fleet as it is merged now. */
    async findings() {
      return (await checkRendering(await renderRevision(repo.work, 'HEAD'), undefined)).findings.map(
        ({ rule }) => rule,
      );
    },

    /** The manual's first step, on the hub. */
    install: (path) => edge.must(['apply', '-f', join(repo.checkout('--branch=output'), 'rendered', toolName, path)]),

    /** Waits for something that the tool brings about. */
    async eventually(check) {
      let [failure, nudged, pause] = [undefined, 0, NUDGE_MS];
      for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(500)) {
        // Ever more seldom, or a slow round would never be seen to end.
        if (Date.now() - nudged > pause) [nudged, pause] = [Date.now(), pause * 1.25, await tool.nudge()];
        try {
          return await check();
        } catch (error) {
          failure = error;
        }
      }
      console.error(
        await rig.states(),
        tool
          .logs()
          .match(/.*"level":"error".*/g)
          ?.slice(-3),
      );
      throw failure;
    },

    states: () => tool.states(repo.tip()),
    atRest: (names = rig.expected()) =>
      rig.eventually(async () =>
        expect(await rig.states()).toMatchObject(Object.fromEntries(names.map((name) => [name, 'ok']))),
      ),

    async drift() {
      const { rendering } = await renderRevision(repo.work, 'HEAD');
      const contexts = new Contexts({
        kubeconfig: clusters.map(({ kubeconfig }) => kubeconfig).join(delimiter),
        timeout: 30,
      });
      const running = rendering.fleet.clusters.filter(({ name }) => name in CLUSTERS);
      return findDrift(contexts, rendering, running);
    },

    /** Each cluster's guard serves the newest commit. */
    guarded: () =>
      rig.eventually(async () => {
        for (const { guards } of kubelets) {
          const metrics = await Promise.all([...guards.values()].map(async ({ get }) => (await get('/metrics')).body));
          expect(metrics.map((text) => text.includes(repo.tip()))).toEqual([true]);
        }
      }),

    /** The tool reports Synced or Ready, and stays so without writing; nothing has drifted, and no controller was denied. */
    async settle(names = rig.expected()) {
      await rig.atRest(names);
      await rig.eventually(async () =>
        expect((await rig.drift()).flatMap(({ drift, problems }) => [...drift, ...problems])).toEqual([]),
      );
      const writes = () =>
        clusters.flatMap((one) =>
          one
            .audit()
            .filter(
              ({ user, requestURI, objectRef }) =>
                tool.account.test(user.username) &&
                !/dryRun|fieldManager=gotk/.test(requestURI) &&
                objectRef?.subresource !== 'status',
            )
            .filter(
              ({ objectRef, userAgent }) =>
                objectRef.resource !== 'applications' || !userAgent.startsWith('argocd-application-controller'),
            )
            .map(({ verb, requestURI, auditID }) => `${one.name} ${verb} ${requestURI} ${auditID}`),
        );
      // A loop writes in every round. A single write can come from a nudge that lands within a comparison.
      let fresh;
      for (let round = 0; round < 3 && fresh?.length !== 0; round++) {
        const before = new Set(writes());
        await rig.atRest(names);
        fresh = writes().filter((write) => !before.has(write));
      }
      expect(fresh).toEqual([]);
      const denied = clusters.flatMap((one, index) =>
        one
          .deniedControllers()
          .slice(denials[index].length)
          .map((line) => (denials[index].push(line), line)),
      );
      expect(denied).toEqual([]);
    },

    /** Gives it a fair chance to do what it should not. */
    async provoke() {
      for (const wait of [1500, 1500, 1500]) await tool.nudge().then(() => sleep(wait));
    },

    async change(files) {
      const result = await rig.merge(files);
      await rig.settle();
      return result;
    },

    /** What kubectl says in each cluster, which must be the same: its output, or why it failed. */
    async both(args, options) {
      const results = await Promise.all(clusters.map((one) => one.kubectl(args, options)));
      const [first, second] = results.map(({ ok, stdout, stderr }) =>
        ok ? stdout.trim() : `failed: ${stderr.trim()}`,
      );
      expect([results[1].ok, results[1].ok ? second : first]).toEqual([results[0].ok, first]);
      return first;
    },
    exists: async (id) =>
      !(await rig.field(id, '.metadata.name')).includes('(NotFound)') &&
      !(await rig.field(id, '.metadata.deletionTimestamp')),
    /** A field of a live object, such as `shop/deployment/web`. */
    field(id, path) {
      const [name, kind, namespace = 'default'] = id.split('/').reverse();
      return rig.both(['-n', namespace, 'get', kind, name, '-o', `jsonpath={${path}}`]);
    },
  });
}
