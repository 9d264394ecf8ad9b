import { getOrCreate, groupBy, memoize, sum, unique } from '../../base/collections.js';
import { type Location, UserError } from '../../base/diagnostics.js';
import { describePath, type Json, type Path, valueAt } from '../../base/json.js';
import { didYouMean } from '../../base/wording.js';
import { isSecret } from '../../compare/describe.js';
import type { Release, Resource } from '../../model/fleet.js';
import { Definitions } from '../../model/kube/definitions.js';
import { describe, groupKindOf, type Identity, identityOf, type KubeObject } from '../../model/kube/identity.js';
import type { PlacedObject } from '../../model/placed.js';
import { strategyOf } from '../../model/policy-parts.js';
import type { Rendering } from '../../render/pipeline.js';
import { DoesNotFit } from '../../render/place/candidate.js';
import type { Decision } from '../../render/place/decision.js';
import { goesEverywhere, needsNoPolicy, type PolicyMatch } from '../../render/place/winner.js';
import { fieldDeltas } from '../diff/fields.js';

export interface FieldOrigin {
  readonly field: string;
  /** Absent if the rule removed it, or it is a Secret's. */
  readonly value?: Json;
  readonly setBy: string;
  readonly location: Location;
}

/** One account, and the clusters that it holds for. */
export interface Account {
  readonly clusters: string[];
  readonly present: boolean;
  readonly reason: string;
  readonly source: Location;
  /** The HelmRelease or Kustomization that yields it, and the template or manifest that it comes from. */
  readonly release?: { readonly name: string; readonly location: Location; readonly origin?: string };
  /** The winner first. */
  readonly policies: readonly { readonly name: string; readonly outcome: string; readonly location: Location }[];
  readonly replicas?: string;
  readonly fields: readonly FieldOrigin[];
}

export interface Explanation extends Identity {
  readonly accounts: readonly Account[];
}

const SHORT_NAMES: Readonly<Record<string, string>> = {
  cm: 'configmap',
  cj: 'cronjob',
  crd: 'customresourcedefinition',
  deploy: 'deployment',
  dr: 'destinationrule',
  ds: 'daemonset',
  gw: 'gateway',
  hpa: 'horizontalpodautoscaler',
  ing: 'ingress',
  ns: 'namespace',
  pdb: 'poddisruptionbudget',
  pvc: 'persistentvolumeclaim',
  sa: 'serviceaccount',
  se: 'serviceentry',
  sts: 'statefulset',
  svc: 'service',
  vs: 'virtualservice',
};
const selectedBy = ({ rank }: PolicyMatch): string => ['', 'kind', 'labels', 'name'][rank] ?? 'a wildcard';

function outcomeOf(match: PolicyMatch, winner: PolicyMatch): string {
  const priority = ({ policy }: PolicyMatch): number => policy.spec.priority ?? 0;
  if (match === winner) return `won: selects it by ${selectedBy(match)}, at priority ${priority(match)}`;
  if (match.policy.kind !== winner.policy.kind) return 'lost: a PropagationPolicy beats any ClusterPropagationPolicy';
  if (priority(match) !== priority(winner)) return `lost: its priority is ${priority(match)}`;
  return match.rank === winner.rank
    ? 'lost: a tie goes to the smaller name'
    : `lost: selects it only by ${selectedBy(match)}`;
}

function policiesOf(decision: Decision | undefined): Account['policies'] {
  return (decision?.matches ?? []).map((match, _, [winner = match]) => ({
    name: describe(match.policy),
    outcome: outcomeOf(match, winner),
    location: match.policy.locate(),
  }));
}

function arithmetic({ matches, demand, schedule }: Decision, cluster: string): string | undefined {
  const { shares, weights } = schedule?.assignment ?? {};
  if (!demand || !shares || !(weights ?? shares).has(cluster)) return undefined;
  if (demand.isAutoscaled) return 'left to the autoscaler in each cluster';
  const strategy = strategyOf(matches[0]?.policy.spec.placement ?? {});
  if (!weights)
    return `${demand.replicas} of ${demand.replicas}: ${strategy === 'Gang' ? 'a gang stays whole' : 'each cluster gets the full count'}`;
  const [weight = 0, total] = [weights.get(cluster), sum(weights.values())];
  const exact = Math.round(((demand.replicas * weight) / total) * 100) / 100;
  const isTiered = schedule?.attempts.at(-1)?.candidates.some(({ tier }) => tier > 0);
  const how = isTiered
    ? `room for ${weight}, filled tier by tier`
    : `${strategy === 'StaticWeight' ? 'weight' : 'room for'} ${weight} of ${total} in all gives ${exact}, rounded by Webster's method`;
  return `${shares.get(cluster) ?? 0} of ${demand.replicas}: ${how}`;
}

function whyByPolicy({ schedule }: Decision, cluster: string): string {
  if (!schedule) return 'no policy selects it';
  const steps = schedule.attempts.map(({ term, excluded, result }) => {
    const outcome =
      excluded.get(cluster) ?? (result instanceof DoesNotFit ? result.message : 'its policy picks the cluster');
    return term ? `${outcome} (term ${term})` : outcome;
  });
  return steps.join('; then ');
}

function whyPresent(
  placed: PlacedObject,
  decision: Decision | undefined,
  cluster: string,
  { mesh }: Rendering,
): string {
  if (placed.generated) return `generated: ${placed.generated.why}`;
  if (placed.evicted) return `it is evicted and not purged: ${decision?.failover?.left.get(cluster)?.reason ?? ''}`;
  if (decision?.failover?.joined.includes(cluster)) return 'failover has led its policy here';
  if (decision?.schedule?.assignment?.shares.has(cluster)) return whyByPolicy(decision, cluster);
  if (decision?.resource.yielded && decision.matches.length === 0) return 'it follows its release';
  if (decision?.resource.pinned) return "it is in the cluster's own folder";
  if (goesEverywhere(placed.object)) return 'a Namespace goes to every cluster';
  const remote = mesh.topology.sites
    .get(cluster)
    ?.members.find(({ name }) => decision?.schedule?.assignment?.shares.has(name));
  return remote && placed.object.apiVersion.includes('.istio.io/')
    ? `it is placed on ${remote.name}, whose primary this is`
    : 'it follows a workload that uses it, by propagateDeps';
}

function whyAbsent(decision: Decision | undefined, cluster: string, isGenerated: boolean, { mesh }: Rendering): string {
  const primary = mesh.topology.members.get(cluster)?.primary;
  const isRemote = primary !== undefined && primary !== cluster;
  if (decision?.resource.consumed === 'input') return 'it is only read, to expand a release';
  if (
    decision?.resource.consumed &&
    (decision.schedule?.assignment?.shares.has(cluster) ?? needsNoPolicy(decision.resource))
  )
    return 'it is expanded here, and replaced by what it yields';
  if (decision?.schedule?.assignment?.shares.has(cluster))
    return isRemote ? `a remote's Istio objects go to its primary, ${primary}` : 'an override renames it';
  if (decision) return whyByPolicy(decision, cluster);
  if (!isGenerated) return 'its template, folder or release has nothing for the cluster';
  return isRemote ? `a remote's Istio objects go to its primary, ${primary}` : 'nothing in the cluster needs it';
}

function fieldOrigins(placed: PlacedObject, varying: readonly Path[]): FieldOrigin[] {
  const valueOf = (path: Path): Json | undefined =>
    isSecret(placed.object) || placed.source.encryptedText !== undefined ? undefined : valueAt(placed.object, path);
  const templated = varying
    .filter((path) => valueAt(placed.source.object, path) !== undefined)
    .map((path) => ({
      field: describePath(path),
      value: valueOf(path),
      setBy: placed.source.yielded && !placed.source.yielded.chart ? 'its kustomization' : 'its template',
      location: placed.source.locate(path),
    }));
  const ruled = placed.changes.map(({ field, by, rule }) => ({
    field: describePath(field),
    value: valueOf(field),
    setBy: describe(by),
    location: by.locate(rule),
  }));
  return [...templated, ...ruled];
}

/** What overrides did to its release before that was expanded. */
function releaseOrigins({ object, changes }: Release, hides: boolean): FieldOrigin[] {
  return changes.map(({ field, by, rule }) => ({
    field: `${describePath(field)} of its ${object.kind}`,
    value: hides ? undefined : valueAt(object, field),
    setBy: describe(by),
    location: by.locate(rule),
  }));
}

/** The fields in which a per-cluster template's results differ. */
function varyingFields([first, ...others]: readonly Resource[]): Path[] {
  const paths = others.flatMap((other) =>
    fieldDeltas(first?.object ?? null, other.object).flatMap(({ path, beforePath }) => [path, beforePath]),
  );
  return [...new Map(paths.map((path) => [describePath(path), path])).values()];
}

/** Explains any object of one rendering, by its identity. */
export class Explainer {
  private readonly decisions: ReadonlyMap<string, Decision[]>;
  private readonly placedIn: (cluster: string) => ReadonlyMap<string, PlacedObject>;
  /** Every object of the repo and of the output, by identity. */
  readonly known = new Map<string, { object: KubeObject; locate: () => Location; isGenerated: boolean }>();

  constructor(private readonly rendering: Rendering) {
    this.decisions = groupBy(rendering.decisions, ({ resource }) => resource.key);
    this.placedIn = memoize(
      (cluster: string) => new Map(rendering.objects.get(cluster)?.map((placed) => [placed.key, placed])),
    );
    for (const { key, object, source, generated } of rendering.texts.keys())
      this.known.set(key, { object, locate: source.locate, isGenerated: Boolean(generated) });
    for (const { key, object, locate } of rendering.fleet.resources)
      this.known.set(key, { object, locate, isGenerated: false });
  }

  /** `target` is KIND/NAME. A kind may be in any case, plural, short, or with its group. */
  find(target: string, namespace: string | undefined): string[] {
    const [typed, name] = [target.slice(0, target.indexOf('/')).toLowerCase(), target.slice(target.indexOf('/') + 1)];
    const definitions = new Definitions([]);
    const isKind = (object: KubeObject): boolean =>
      [object.kind.toLowerCase(), definitions.pluralOf(object), groupKindOf(object).toLowerCase()].includes(
        SHORT_NAMES[typed] ?? typed,
      );
    const matching = [...this.known].filter(
      ([, { object }]) =>
        object.metadata.name === name &&
        isKind(object) &&
        (!namespace || (object.metadata.namespace ?? namespace) === namespace),
    );
    if (matching.length > 0) return matching.map(([key]) => key).sort();
    const names = unique([...this.known.values()].map(({ object }) => `${object.kind}/${object.metadata.name}`));
    throw new UserError(
      `there is no ${target}${namespace ? ` in the namespace ${namespace}` : ''}`,
      didYouMean(target, names) ?? 'Check its kind, name and namespace.',
    );
  }

  explain(key: string, clusters: readonly string[] = [...this.rendering.objects.keys()]): Explanation {
    const known = this.known.get(key);
    if (!known) throw new Error(`no object has the key ${key}`);
    const variants = this.decisions.get(key) ?? [];
    const varying = varyingFields(variants.map(({ resource }) => resource));
    const originsOf = memoize((placed: PlacedObject) => fieldOrigins(placed, varying));
    const [byText, byParts] = [new Map<string, Account>(), new Map<object | undefined, Map<string, Account>>()];
    for (const cluster of clusters) {
      const decision = variants.find(({ resource }) => resource.clusters?.has(cluster) ?? true);
      const placed = this.placedIn(cluster).get(key);
      const release = placed?.source.yielded?.releases.get(cluster);
      const reason = placed
        ? whyPresent(placed, decision, cluster, this.rendering)
        : whyAbsent(decision, cluster, known.isGenerated, this.rendering);
      const replicas = decision && arithmetic(decision, cluster);
      const describeOnce = (): Account => {
        const marks = [placed?.preserved && 'protected from pruning', placed?.suspended && 'suspended'].filter(Boolean);
        const account: Account = {
          clusters: [],
          present: placed !== undefined,
          reason: [reason, ...marks].join('; '),
          source: (placed?.source ?? decision?.resource ?? known).locate(),
          release: release && {
            name: describe(identityOf(release.object)),
            location: release.source.locate(),
            origin: placed?.source.yielded?.origin,
          },
          policies: policiesOf(decision),
          replicas,
          fields: placed
            ? [...(release ? releaseOrigins(release, isSecret(placed.object)) : []), ...originsOf(placed)]
            : [],
        };
        const text = JSON.stringify(account, (_, value: unknown) =>
          typeof value === 'bigint' ? String(value) : value,
        );
        return getOrCreate(byText, text, () => account);
      };
      // Most clusters have the same account, above all of an object that they lack.
      const alike = getOrCreate(byParts, placed ?? decision, () => new Map<string, Account>());
      (release
        ? describeOnce()
        : getOrCreate(alike, replicas ? `${reason} ${replicas}` : reason, describeOnce)
      ).clusters.push(cluster);
    }
    return {
      ...identityOf(known.object),
      accounts: [...byText.values()].sort((a, b) => Number(b.present) - Number(a.present)),
    };
  }
}
