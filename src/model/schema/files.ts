import { type TProperties, Type } from '@sinclair/typebox';
import { isObject, type Json, type JsonObject } from '../../base/json.js';
import {
  ACK_POLICY_API,
  DECLARATION_KINDS,
  type DeclarationKind,
  FLEETMOOR_API,
  schemaFileOf,
} from '../declaration-kinds.js';
import { ConnectionSpec, DependencySpec, OutlierSpec, TrafficPolicySpec } from './admiral.js';
import { CheckRuleSpec } from './checks.js';
import { ClusterSpec, ClusterStatus, KarmadaClusterSpec } from './cluster.js';
import { AnyMap, AnyValue, DnsLabel, DnsName, LabelMap, MapOf, Maybe, OneOf, Struct, Text } from './common.js';
import { FleetSpec } from './fleet.js';
import { InterpreterSpec } from './interpreter.js';
import { ExternalServiceSpec, FederationSpec, FederationStatus } from './mesh.js';
import { ObservedSpec } from './observed.js';
import { OverrideSpec } from './override.js';
import { PropagationSpec } from './propagation.js';
import { QuotaSpec } from './quota.js';

const DIALECT = 'http://json-schema.org/draft-07/schema#';

/** Allowed so that a declaration exported from a control plane can be used as it is. */
const SERVER_METADATA = [
  'uid',
  'resourceVersion',
  'generation',
  'generateName',
  'creationTimestamp',
  'deletionTimestamp',
  'deletionGracePeriodSeconds',
  'managedFields',
  'finalizers',
  'ownerReferences',
  'selfLink',
];

function bodyOf({ role, apiVersion }: DeclarationKind): TProperties {
  switch (role) {
    case 'fleet':
      return { spec: Maybe(FleetSpec) };
    case 'cluster':
      return {
        spec: Maybe(apiVersion === FLEETMOOR_API ? ClusterSpec : KarmadaClusterSpec),
        status: Maybe(ClusterStatus),
      };
    case 'propagation':
      return { spec: PropagationSpec };
    case 'override':
      return { spec: OverrideSpec };
    case 'traffic':
      return { spec: TrafficPolicySpec, status: Maybe(AnyMap) };
    case 'dependency':
      return { spec: DependencySpec, status: Maybe(AnyMap) };
    case 'outlier':
      return { spec: OutlierSpec, status: Maybe(AnyMap) };
    case 'connection':
      return { spec: ConnectionSpec, status: Maybe(AnyMap) };
    case 'federation':
      return { spec: FederationSpec, status: Maybe(FederationStatus) };
    case 'external':
      return { spec: ExternalServiceSpec };
    case 'observed':
      return { spec: ObservedSpec };
    case 'interpreter':
      return { spec: InterpreterSpec };
    case 'rule':
      return { spec: CheckRuleSpec };
    case 'quota':
      return { spec: QuotaSpec, status: Maybe(AnyMap) };
  }
}

function schemaOf(declaration: DeclarationKind): JsonObject {
  const { apiVersion, kind, role } = declaration;
  const metadata = Struct({
    name: role === 'fleet' || role === 'cluster' ? DnsLabel : DnsName,
    namespace: Maybe(DnsLabel),
    labels: Maybe(LabelMap),
    annotations: Maybe(MapOf(Text)),
    ...Object.fromEntries(SERVER_METADATA.map((field) => [field, Type.Optional(AnyValue)])),
  });
  const definitions: JsonObject = {};
  const tidy = (schema: Json | undefined): Json | undefined => {
    if (Array.isArray(schema)) return schema.map((item) => tidy(item) ?? null);
    if (!isObject(schema)) return schema;
    const { ackOnly, title, ...rest } = schema;
    if (ackOnly && apiVersion !== ACK_POLICY_API) return undefined;
    const tidied = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, tidy(value)]));
    if (typeof title !== 'string') return tidied;
    definitions[title] = tidied;
    return { $ref: `#/definitions/${title}` };
  };
  const root = Struct({ apiVersion: OneOf(apiVersion), kind: OneOf(kind), metadata, ...bodyOf(declaration) });
  return { $schema: DIALECT, title: kind, ...(tidy(root) as JsonObject), definitions };
}

/** For editors: checks any declaration by its kind, and lets other documents be. */
function anyDeclaration(): JsonObject {
  const allOf = DECLARATION_KINDS.map((declaration) => ({
    if: {
      type: 'object',
      required: ['apiVersion', 'kind'],
      properties: { apiVersion: { const: declaration.apiVersion }, kind: { const: declaration.kind } },
    },
    then: { $ref: schemaFileOf(declaration) },
  }));
  return { $schema: DIALECT, title: 'A document in a fleet repo', allOf };
}

/** The content of `schemas/`, by path. */
export function schemaFiles(): Map<string, string> {
  const text = (schema: JsonObject): string => `${JSON.stringify(schema, null, 2)}\n`;
  return new Map([
    ['fleetmoor.json', text(anyDeclaration())],
    ...DECLARATION_KINDS.map((kind): [string, string] => [schemaFileOf(kind), text(schemaOf(kind))]),
  ]);
}
