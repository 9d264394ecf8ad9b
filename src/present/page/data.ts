import { byName, getOrCreate, groupBy } from '../../base/collections.js';
import { describeLocation, type Diagnostic } from '../../base/diagnostics.js';
import { valueAt } from '../../base/json.js';
import { describeObject } from '../../model/kube/identity.js';
import type { Rendering } from '../../render/pipeline.js';
import { Explainer } from '../../review/explain/explain.js';
import type { Finding } from '../../review/finding.js';
import { sharesRecord } from '../../review/shifts.js';
import { ImpactModel } from '../../review/simulate/impact.js';
import { clustersDown, domainsOf } from '../../review/simulate/outages.js';
import { summarize } from '../../review/simulate/simulate.js';
import { formatExplanation } from '../explain.js';
import { headline } from '../findings.js';
import { atOnceSections, describeHarm, unfollowedSections } from '../simulation.js';
import type { PageData, PageObject, PageOutage } from './shape.js';

const MOST_LINES = 100;

function objectsOf(rendering: Rendering): PageObject[] {
  const replicas = new Map<string, Record<string, number>>();
  for (const [cluster, inCluster] of rendering.objects) {
    for (const { key, object } of inCluster) {
      const count = rendering.fleet.interpreters.of(object)?.count;
      if (count) getOrCreate(replicas, key, () => ({}))[cluster] = Number(valueAt(object, count) ?? 1);
    }
  }
  const explainer = new Explainer(rendering);
  return [...explainer.known]
    .map(([key, { object }]) => ({
      name: describeObject(object),
      explanation: formatExplanation(explainer.explain(key)),
      replicas: replicas.get(key),
    }))
    .sort(byName);
}

/** Worked out here, by the model that `simulate` uses, so that the page only shows them. */
function outagesOf({ fleet: { clusters } }: Rendering, model: ImpactModel): PageData['outages'] {
  const indexes = new Map(model.flows.map((flow, index) => [flow, index]));
  const entries = [
    ...domainsOf(clusters, 'cluster'),
    ...domainsOf(clusters, 'region').filter(({ scope }) => scope === 'region'),
  ].map((domain): [string, PageOutage] => {
    const down = clustersDown(clusters, [domain]);
    const impact = model.of(down);
    const losesCalls = impact.flows.some(({ lost }) => lost > 0);
    const unfollowed = [
      ...impact.unfollowed,
      ...model.orphansOf(down).map((name) => `what becomes of ${name} without its control plane`),
    ];
    const sections = [...atOnceSections(summarize(impact)), ...unfollowedSections(unfollowed)].map(
      ({ title, lines }) => ({
        title: `${title} (${lines.length})`,
        lines:
          lines.length > MOST_LINES
            ? [...lines.slice(0, MOST_LINES), `… and ${lines.length - MOST_LINES} more`]
            : lines,
      }),
    );
    const shares = Object.fromEntries(
      impact.flows.map(({ flow, after }) => [indexes.get(flow) ?? -1, sharesRecord(after)]),
    );
    return [
      `${domain.scope} ${domain.name}`,
      {
        down: [...down],
        verdict: describeHarm(losesCalls, impact.stopped, unfollowed),
        isHarmful: losesCalls || impact.stopped.length > 0,
        shares,
        sections,
      },
    ];
  });
  return Object.fromEntries(entries);
}

/** It holds no manifest, and so none of a Secret's values. */
export function pageData(rendering: Rendering, problems: readonly (Diagnostic | Finding)[]): PageData {
  const { settings, clusters } = rendering.fleet;
  const model = new ImpactModel(rendering);
  return {
    name: settings?.name ?? 'fleet',
    regions: [...groupBy(clusters, ({ spec }) => spec.region ?? '')]
      .map(([name, members]) => ({ name, clusters: members.map((one) => one.name) }))
      .sort(byName),
    objects: objectsOf(rendering),
    findings: problems.map((one) => ({
      severity: one.severity,
      text: `${headline(one)}${one.location ? `, at ${describeLocation(one.location)}` : ''}. ${one.remedy}`,
    })),
    flows: model.flows.map(({ caller, cluster, service, host, shares }) => ({
      caller,
      cluster,
      service,
      host,
      shares: sharesRecord(shares),
    })),
    outages: outagesOf(rendering, model),
  };
}
