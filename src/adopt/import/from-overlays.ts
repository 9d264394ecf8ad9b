import { posix } from 'node:path';
import { unique } from '../../base/collections.js';
import { child, listAt, stringAt } from '../../base/json.js';
import { keyOf } from '../../model/kube/identity.js';
import { cleanPath } from '../../render/expand/sources.js';
import { clusterObject, dnsLabel, nameGiver, type Plan, policyFor, rootObject } from './plan.js';
import type { Survey } from './survey.js';

const ENVIRONMENT = /(?:^|\/)(?:overlays?|envs?|environments|clusters)\/(.+)$/;

/** Nothing says which kustomizations are roots. It takes those that no other names, in a folder such as `overlays`. */
export function fromOverlays(survey: Survey): Plan | undefined {
  const all = [...survey.kustomizations];
  const named = new Set(
    all.flatMap(([folder, { value }]) =>
      ['resources', 'bases', 'components', 'transformers', 'generators']
        .flatMap((key) => listAt(value, [key]))
        .map((entry) => cleanPath(posix.join(folder, stringAt(entry, []) ?? ''))),
    ),
  );
  const tops = all.filter(([folder, { value }]) => !named.has(folder) && child(value, 'kind') !== 'Component');
  const overlays = tops.filter(([folder]) => ENVIRONMENT.test(folder));
  const roots = (overlays.length > 0 ? overlays : tops.filter(([folder]) => !/(^|\/)bases?(\/|$)/.test(folder))).map(
    ([folder]) => folder,
  );
  if (roots.length === 0) return undefined;
  for (const [folder, document] of tops.filter(([one]) => !roots.includes(one)))
    survey.omit(document, folder || '.', 'nothing shows which cluster it is for');

  const nameFor = nameGiver();
  const planned = roots.map((folder) => {
    const cluster = dnsLabel(ENVIRONMENT.exec(folder)?.[1] ?? posix.basename(folder));
    return {
      folder,
      cluster,
      root: rootObject(
        nameFor(folder.replace(/(^|\/)(apps|overlays?|envs?|environments|clusters)(?=\/)/g, '')),
        folder,
      ),
    };
  });
  return {
    from: 'kustomize',
    expand: ['Kustomization'],
    clusters: unique(planned.map(({ cluster }) => cluster))
      .sort()
      .map((name) => clusterObject(name, {})),
    files: new Map(
      planned.map(({ root, cluster }) => [`apps/${root.metadata.name}.yaml`, [root, policyFor(root, [cluster])]]),
    ),
    builds: planned.map(({ folder, cluster, root }) => ({
      label: folder || '.',
      clusters: [cluster],
      release: keyOf(root),
      tool: 'kustomize',
      resources: [folder],
      edits: {},
    })),
  };
}
