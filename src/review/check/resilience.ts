import { groupBy, memoize } from '../../base/collections.js';
import type { Diagnostics } from '../../base/diagnostics.js';
import { supposing } from '../../model/observed.js';
import { partsOf } from '../../model/policy-parts.js';
import { Remarks } from '../../model/remarks.js';
import { unknownIdentity } from '../../render/mesh/services/calls.js';
import { type Rendering, runStages } from '../../render/pipeline.js';
import type { FindingSink } from '../finding.js';
import { type Impact, ImpactModel } from '../simulate/impact.js';
import { clustersDown, domainsOf, type OutageScope } from '../simulate/outages.js';

/** How services fail, by service. Of a service's failures, only those of the first kind are given. */
function failuresIn(
  { flows, gone, broken }: Impact,
  down: ReadonlySet<string>,
): Map<string, { cluster: string; words: string }[]> {
  const kinds = [
    flows
      .filter(({ lost }) => lost > 0)
      .map(({ flow: { service, caller, host, cluster }, lost }) => ({
        service,
        cluster,
        words: `${lost}% of the calls from ${caller === '*' ? 'any client' : caller} to ${host} are lost`,
      })),
    gone.flatMap((service) => [...down].map((cluster) => ({ service, cluster, words: 'it has no replica left' }))),
    broken.map(({ service, cluster, chain }) => ({
      service,
      cluster,
      words: `its call to ${chain.join(' → ')} fails`,
    })),
  ];
  return new Map(kinds.reverse().flatMap((failures) => [...groupBy(failures, ({ service }) => service)]));
}

export function checkResilience(rendering: Rendering, report: FindingSink, diagnostics: Diagnostics): void {
  const { fleet } = rendering;
  const { settings } = fleet;
  const promises = partsOf(settings?.spec.checks?.resilience, ['checks', 'resilience']);
  if (!settings || promises.length === 0) return;
  // A promise is about the design. During an outage it cannot hold, and must not block the failover.
  const design = rendering.decisions.some(({ failover }) => failover)
    ? runStages(supposing(fleet, () => ({}))).attempt
    : rendering;
  const { catalog } = design.mesh;
  const model = new ImpactModel(design);
  const outagesOf = memoize((scope: OutageScope) =>
    domainsOf(fleet.clusters, scope).map((domain) => {
      const down = clustersDown(fleet.clusters, [domain]);
      return { domain, failures: failuresIn(model.inTheEnd(down), down) };
    }),
  );
  const remarks = new Remarks(settings, diagnostics);
  for (const {
    value: { services, survive },
    path,
  } of promises) {
    if (!services && catalog.services.length === 0)
      remarks.error(
        path,
        'the mesh has no service to keep this promise for',
        'Remove it, or give workloads an identity.',
      );
    for (const named of partsOf(services, [...path, 'services']))
      if (!catalog.byIdentity.has(named.value)) remarks.error(named.path, ...unknownIdentity(named.value, catalog));
    const broken = outagesOf(survive).flatMap(({ domain, failures }) =>
      (services ?? [...failures.keys()]).flatMap(
        (name) => failures.get(name)?.map((failure) => ({ ...failure, name, domain })) ?? [],
      ),
    );
    for (const { name, domain, cluster, words } of broken) {
      report(cluster, {
        rule: 'resilience',
        subject: { kind: 'Identity', name },
        message: `it does not survive the loss of the ${domain.scope} ${domain.name}: ${words}`,
        remedy: `See \`fleetmoor simulate --down ${domain.scope}=${domain.name}\`. Run what is called in another ${survive} too, and let its traffic fail over.`,
        locate: () => settings.locate(['spec', ...path]),
      });
    }
  }
}
