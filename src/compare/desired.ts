import { memoize } from '../base/collections.js';
import { UserError } from '../base/diagnostics.js';
import { fromPointer, type Path, stringAt, withoutValue } from '../base/json.js';
import {
  GUARD_ACCOUNT,
  GUARD_NAME,
  GUARD_NAMESPACE,
  GUARD_SETTINGS_FORMAT,
  GUARD_SETTINGS_KEY,
  type RenderedGuardSettings,
} from '../model/guard.js';
import { autoscaledAmong } from '../model/kube/autoscalers.js';
import { Definitions } from '../model/kube/definitions.js';
import { holderName, holdersOf } from '../model/kube/holders.js';
import { annotationsOf, groupOf, type Identity, identityKey, keyOf, type KubeObject } from '../model/kube/identity.js';
import { SUSPENSION } from '../model/sync-tools.js';
import type { Allowance, Callers } from './allowances.js';
import { atOneVersion, OLDER_CPU_TARGET } from './autoscaler-versions.js';
import { guardPolicy } from './guard-policy.js';
import { normalize } from './normalize.js';
import type { NormalMap } from './shape.js';

const DEFAULT_SETTINGS: RenderedGuardSettings = { format: GUARD_SETTINGS_FORMAT, syncMode: 'Push' };
/** Few objects are edited often. A larger cache outlives the young heap, and makes the collector pause for longer. */
const MOST_REMEMBERED = 50;

/** A rule may name an autoscaler's field as v1 has it. */
function atV2<T extends Allowance>(rule: T): T {
  const { paths } = rule;
  return paths?.some((path) => path.endsWith(OLDER_CPU_TARGET))
    ? { ...rule, paths: [...paths, '/spec/metrics'] }
    : rule;
}

/** A suspension belongs in the file alone. On the live object, the sync tool would go on skipping it once it is lifted. */
function asCompared(written: KubeObject): KubeObject {
  const object = atOneVersion(written);
  const marks = Object.values(SUSPENSION).flatMap((annotations) => Object.entries(annotations));
  return marks
    .filter(([key, value]) => annotationsOf(object)[key] === value)
    .reduce((kept, [key]) => withoutValue(kept, ['metadata', 'annotations', key]) as KubeObject, object);
}

function settingsIn(configMap: KubeObject | undefined): RenderedGuardSettings {
  if (!configMap) return DEFAULT_SETTINGS;
  let settings: Partial<RenderedGuardSettings> | null;
  try {
    settings = JSON.parse(stringAt(configMap, ['data', GUARD_SETTINGS_KEY]) ?? '') as typeof settings;
  } catch {
    settings = null;
  }
  if (!settings?.format) throw new UserError("the guard's settings cannot be read", 'Render again.');
  if (settings.format > GUARD_SETTINGS_FORMAT)
    throw new UserError("the guard's settings are from a newer Fleetmoor", "Upgrade the guard's image.");
  const { ignore, exceptions } = settings;
  return { ...DEFAULT_SETTINGS, ...settings, ignore: ignore?.map(atV2), exceptions: exceptions?.map(atV2) };
}

/** One cluster's rendered objects, indexed for comparing. It never changes; a new commit gives a new one. */
export class DesiredState {
  readonly settings: RenderedGuardSettings;
  readonly trusted: Callers;
  readonly definitions: Definitions;
  private readonly objects = new Map<string, KubeObject>();
  private readonly kindsByResource = new Map<string, string>();
  private readonly autoscaled: ReadonlyMap<string, boolean>;
  /** By what holds them, one object each. */
  private held?: ReadonlyMap<string, KubeObject>;
  private readonly compared = memoize(asCompared);
  private normals = new Map<KubeObject, NormalMap>();

  /** `installed` are the CustomResourceDefinitions that the cluster has from elsewhere. Requests wait for this, so it does little. */
  constructor(
    readonly all: readonly KubeObject[],
    readonly revision?: string,
    installed: readonly KubeObject[] = [],
  ) {
    this.definitions = new Definitions([...installed, ...all]);
    const types = new Map<string, KubeObject>();
    for (const object of all) {
      // What SOPS has encrypted cannot be compared.
      if (object.sops === undefined) this.objects.set(keyOf(object), object);
      types.set(`${object.apiVersion} ${object.kind}`, object);
    }
    this.autoscaled = autoscaledAmong(all);
    for (const type of types.values())
      this.kindsByResource.set(`${groupOf(type.apiVersion)}/${this.definitions.pluralOf(type)}`, type.kind);
    this.settings = settingsIn(
      this.get({ group: '', kind: 'ConfigMap', namespace: GUARD_NAMESPACE, name: GUARD_NAME }),
    );
    const { syncTools, pushTools } = guardPolicy();
    const { syncMode, trusted } = this.settings;
    this.trusted = {
      groups: trusted?.groups,
      users: [
        GUARD_ACCOUNT,
        ...[syncTools, syncMode === 'Push' ? pushTools : {}, trusted ?? {}].flatMap(({ users = [] }) => users),
      ],
    };
  }

  /** A kind of unknown scope is rendered into `default`, even if it has no namespace. */
  get(identity: Identity): KubeObject | undefined {
    const found =
      this.objects.get(identityKey(identity)) ??
      (identity.namespace ? undefined : this.objects.get(identityKey({ ...identity, namespace: 'default' })));
    return found && this.compared(found);
  }

  /** One of the objects that would go with a Namespace or a definition. */
  heldBy(holder: KubeObject): KubeObject | undefined {
    const name = holderName(holder);
    if (name === undefined) return undefined;
    this.held ??= new Map(this.all.flatMap((object) => holdersOf(object).map((one) => [one, object] as const)));
    return this.held.get(name);
  }

  kindOf(group: string, plural: string): string | undefined {
    return this.kindsByResource.get(`${group}/${plural}`);
  }

  normalOf(object: KubeObject): NormalMap {
    let normal = this.normals.get(object);
    if (!normal) {
      // Not `clear`: V8 links a cleared table to the next, so one that has grown old keeps all later entries alive.
      if (this.normals.size >= MOST_REMEMBERED) this.normals = new Map();
      this.normals.set(object, (normal = normalize(object, this.definitions)));
    }
    return normal;
  }

  /** The field that the `scale` route sets. */
  replicasPath(object: KubeObject): Path {
    const path =
      stringAt(this.definitions.versionOf(object), ['subresources', 'scale', 'specReplicasPath']) ?? '.spec.replicas';
    return fromPointer(path.replaceAll('.', '/'));
  }

  /** The shipped allowances, the Fleet's `ignore`, and the replicas of a workload that an autoscaler may own. */
  allowancesFor(object: KubeObject): Allowance[] {
    const { allowances, autoscalers } = guardPolicy();
    const paths = [`/${this.replicasPath(object).join('/')}`];
    const mayStop = this.autoscaled.get(keyOf(object));
    const byAutoscalers: Allowance = { paths, users: [...(autoscalers.users ?? [])] };
    const scaling: Allowance[] =
      mayStop === undefined
        ? [{ ...byAutoscalers, when: 'undeclared' }]
        : [byAutoscalers, { paths, never: mayStop ? [] : [0] }];
    return [...allowances, ...scaling, ...(this.settings.ignore ?? [])];
  }
}
