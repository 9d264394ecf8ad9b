import { byName, compareText, getOrCreate } from '../../../base/collections.js';
import { describeLocation, type Diagnostics } from '../../../base/diagnostics.js';
import { valueAt } from '../../../base/json.js';
import type { Origin } from '../../../base/origin.js';
import { ACK_POLICY_API, type DeclarationKind, type Role } from '../../../model/declaration-kinds.js';
import type { Declaration, DeclarationsByRole, PropagationPolicy } from '../../../model/fleet.js';
import { annotationsOf, describe, labelsOf } from '../../../model/kube/identity.js';
import { OBSERVED_FORMAT } from '../../../model/observed.js';
import { Remarks } from '../../../model/remarks.js';
import type { ObjectDocument } from '../documents.js';
import { checkCluster, checkQuota, checkSettings } from './fleet-rules.js';
import {
  checkConnectionConfig,
  checkExternalService,
  checkFederation,
  checkObservedPeers,
  checkTrafficPolicy,
} from './mesh-rules.js';
import { checkOverride } from './override-rules.js';
import { withPreset } from './presets.js';
import { checkPropagation } from './propagation-rules.js';
import { checkSchema } from './schema-check.js';

const RULES: { [R in Role]?: (declaration: DeclarationsByRole[R], remarks: Remarks) => void } = {
  fleet: checkSettings,
  cluster: checkCluster,
  propagation: checkPropagation,
  override: checkOverride,
  quota: checkQuota,
  traffic: checkTrafficPolicy,
  connection: checkConnectionConfig,
  federation: checkFederation,
  observed: checkObservedPeers,
  external: checkExternalService,
};

/** A repo's valid declarations. */
export class DeclarationCollection {
  /** The roles of which a declaration was refused. What depends on one would only give errors that follow from it. */
  readonly damaged = new Set<Role>();
  private readonly origins = new Map<string, Origin>();
  private readonly valid = new Map<Role, Declaration<unknown>[]>();

  constructor(private readonly diagnostics: Diagnostics) {}

  add(document: ObjectDocument, kind: DeclarationKind): void {
    const declaration = this.read(document, kind);
    if (declaration) getOrCreate(this.valid, kind.role, () => []).push(declaration);
    else this.damaged.add(kind.role);
  }

  /** By name, whatever the order of the files. */
  all<R extends Role>(role: R): DeclarationsByRole[R][] {
    const sorted = this.valid.get(role)?.toSorted((a, b) => byName(a, b) || compareText(describe(a), describe(b)));
    return (sorted ?? []) as DeclarationsByRole[R][];
  }

  private read(document: ObjectDocument, type: DeclarationKind): Declaration<unknown> | undefined {
    const { kind, role, namespaced, apiVersion } = type;
    const {
      file,
      locate,
      typedAt,
      value: { metadata },
    } = document;
    const identity = { kind, name: metadata.name, namespace: namespaced ? metadata.namespace || 'default' : undefined };
    const isFirst = this.claim(
      role === 'fleet' ? 'a Fleet' : role === 'observed' ? 'the ObservedState' : describe(identity),
      document,
    );
    if (role === 'observed' && Number(valueAt(document.value, ['spec', 'format'])) > OBSERVED_FORMAT) {
      this.diagnostics.error(
        locate(['spec', 'format']),
        'the observed state was written by a newer Fleetmoor',
        'Upgrade Fleetmoor.',
      );
      return undefined;
    }
    const value = checkSchema(document, type, this.diagnostics);
    if (!value) return undefined;
    const written: Declaration<unknown> = {
      ...identity,
      file,
      locate,
      typedAt,
      isLeaving: Boolean(metadata.deletionTimestamp),
      labels: labelsOf(value),
      annotations: annotationsOf(value),
      isAck: apiVersion === ACK_POLICY_API,
      spec: value.spec ?? {},
      status: value.status,
    };
    if (!namespaced && metadata.namespace) {
      this.diagnostics.warn(
        locate(['metadata', 'namespace']),
        `${describe(identity)}: the namespace is ignored, as this kind has none`,
        'Remove it.',
      );
    }
    if (written.isLeaving) {
      const effect = role === 'cluster' ? 'so no policy places anything there' : 'and it still holds here';
      this.diagnostics.warn(
        locate(['metadata', 'deletionTimestamp']),
        `${describe(identity)} was being deleted when it was exported, ${effect}`,
        'Remove it, or remove its deletionTimestamp.',
      );
    }
    if (role === 'interpreter') {
      const { group = '', kind: target } = (written as DeclarationsByRole['interpreter']).spec.target;
      if (!this.claim(`a ResourceInterpreter of ${target}${group && `.${group}`}`, document)) return undefined;
    }
    const declaration = role === 'propagation' ? withPreset(written as PropagationPolicy) : written;
    const remarks = new Remarks(declaration, this.diagnostics);
    RULES[role]?.(declaration as never, remarks);
    return isFirst && !remarks.failed ? declaration : undefined;
  }

  private claim(name: string, origin: Origin): boolean {
    const first = getOrCreate(this.origins, name, () => origin);
    if (first !== origin) {
      this.diagnostics.error(
        origin.locate(),
        `${name} is already declared at ${describeLocation(first.locate())}`,
        'Remove or rename one of the two.',
      );
    }
    return first === origin;
  }
}
