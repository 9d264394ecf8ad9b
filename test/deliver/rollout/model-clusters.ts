import { lostShare, TrafficModel } from '../../../src/review/traffic/model.js';
import { CRASHING, NAMES } from './model-fleet.js';

// Stands in for the sync tools and the pods. A cluster applies its folder, and later starts its pods, each when it is told to.

const isWorkload = ({ object }) => object.kind === 'Deployment';
const templateOf = ({ object }) => JSON.stringify(object.spec.template);

export class Clusters {
  /** By name: what it has applied, and its workloads' pods. */
  all = new Map(NAMES.map((name) => [name, { objects: [], texts: new Map(), pods: new Map(), goodSince: 0 }]));

  /** Pods that go are gone at once. Old ones serve on while new ones start. */
  sync(name, rendering) {
    const cluster = this.all.get(name);
    cluster.objects = rendering.objects.get(name);
    cluster.texts = new Map(cluster.objects.map((one) => [one.key, rendering.texts.get(one)]));
    cluster.pods = new Map(
      cluster.objects.filter(isWorkload).map(({ key, object }) => {
        const { ready = 0, template } = cluster.pods.get(key) ?? {};
        return [key, { ready: Math.min(ready, object.spec.replicas), template }];
      }),
    );
  }

  start(name) {
    const { objects, pods } = this.all.get(name);
    for (const one of objects.filter(isWorkload))
      if (!templateOf(one).includes(CRASHING))
        pods.set(one.key, { ready: one.object.spec.replicas, template: templateOf(one) });
  }

  faultsIn(name, rendering) {
    const { texts, pods } = this.all.get(name);
    const wanted = rendering.objects.get(name);
    const stateOf = (one) => {
      if (texts.get(one.key) !== rendering.texts.get(one)) return texts.has(one.key) ? 'changed' : 'missing';
      if (!isWorkload(one) || one.evicted) return undefined;
      const { ready, template } = pods.get(one.key);
      return ready < one.object.spec.replicas ? 'weak' : template === templateOf(one) ? undefined : 'unready';
    };
    const extra = [...texts.keys()].filter((key) => !wanted.some((one) => one.key === key));
    return [...wanted.map((one) => [one.key, stateOf(one)]), ...extra.map((key) => [key, 'extra'])].flatMap(
      ([key, state]) => (state ? { key, subject: key, state } : []),
    );
  }

  readyOf = (app) =>
    [...this.all.values()].reduce((all, { pods }) => all + (pods.get(`apps/Deployment/shop/${app}`)?.ready ?? 0), 0);

  /** The clusters from which some of web's calls to an app fail right now. */
  failingCallsTo(app, rendering) {
    const asRunning =
      ({ pods }) =>
      (one) =>
        isWorkload(one)
          ? { ...one, object: { ...one.object, spec: { ...one.object.spec, replicas: pods.get(one.key).ready } } }
          : one;
    const objects = new Map([...this.all].map(([name, cluster]) => [name, cluster.objects.map(asRunning(cluster))]));
    const model = new TrafficModel({ ...rendering, objects }, { ejects: false });
    const caller = { namespace: 'shop', account: 'web', labels: { app: 'web', identity: 'web' } };
    return NAMES.filter((name) => this.all.get(name).pods.get('apps/Deployment/shop/web')?.ready).filter(
      (name) => lostShare(model.follow(name, `default.${app}.global`, caller).shares) > 0,
    );
  }
}
