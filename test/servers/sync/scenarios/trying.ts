import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { readFiles } from '../../../support/files.js';
import { object } from '../../../support/objects.js';
import { parseAll } from '../../../support/render.js';
import { extra } from '../../api-server.js';

/** Other people's manifests, from the folders that a developer names. They come last, as they are never removed. */
export function trying(rig) {
  test.each(extra('EXTRA_MANIFESTS'))('%s is synced under the guard, and its workloads are ready', async (folder) => {
    const files = Object.entries(readFiles(folder)).filter(([path]) => path.endsWith('.yaml'));
    const objects = files
      .flatMap(([, text]) => parseAll(text))
      .filter(Boolean)
      .flatMap((one) => one.items ?? one);
    const resourceSelectors = objects.map(({ apiVersion, kind, metadata: { name, namespace } }) => ({
      apiVersion,
      kind,
      name,
      namespace,
    }));
    for (const one of rig.clusters) await one.defineKinds(objects);
    await rig.change({
      ...Object.fromEntries(files.map(([path, text]) => [`${basename(folder)}/${path}`, text])),
      [`${basename(folder)}.yaml`]: [
        object('policy.karmada.io/v1alpha1', 'ClusterPropagationPolicy', basename(folder), {
          spec: { resourceSelectors },
        }),
      ],
    });
    for (const { kind, metadata } of objects.filter((one) => /^(Deployment|DaemonSet)$/.test(one.kind)))
      expect(
        await rig.both(`-n ${metadata.namespace ?? 'default'} rollout status ${kind}/${metadata.name} --timeout=2m`),
      ).not.toContain('failed');
    await rig.guarded();
    await rig.settle();
  });
}
