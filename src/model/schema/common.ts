import {
  type Static,
  type TObject,
  type TOptional,
  type TProperties,
  type TSchema,
  type TString,
  type TUnsafe,
  Type,
} from '@sinclair/typebox';
import type { Json, JsonObject } from '../../base/json.js';
import { NAME_RULES } from '../kube/names.js';
import { QUANTITY_PATTERN } from '../kube/quantity.js';

// The files in this folder define each declaration once. The product imports only their types;
// `npm run schemas` writes the JSON Schemas that ajv and editors read.

/** A map that refuses unknown fields. One with a title is written once per schema file. */
export function Struct<T extends TProperties>(properties: T, title?: string): TObject<T> {
  return Type.Object(properties, { additionalProperties: false, ...(title && { title }) });
}

export function Maybe<T extends TSchema>(schema: T, description?: string): TOptional<T> {
  return Type.Optional(description ? { ...schema, description } : schema) as TOptional<T>;
}

export function OneOf<const T extends string>(...values: T[]): TUnsafe<T> {
  return Type.Unsafe<T>({ type: 'string', enum: values });
}

export function Matching({ pattern, help }: { pattern: RegExp; help: string }): TString {
  return Type.String({ pattern: pattern.source, patternErrorMessage: help });
}

export function MapOf<T extends TSchema>(values: T, keys?: TString): TUnsafe<Record<string, Static<T>>> {
  return Type.Unsafe({ type: 'object', additionalProperties: values, ...(keys && { propertyNames: keys }) });
}

export const Text = Type.String();
export const Word = Type.String({ minLength: 1 });
export const Texts = Type.Array(Text);
export const Flag = Type.Boolean();
export const Count = Type.Integer({ minimum: 0 });
export const AnyValue = Type.Unsafe<Json>({});
export const AnyMap = Type.Unsafe<JsonObject>({ type: 'object' });
export const DnsLabel = Matching(NAME_RULES.dnsLabel);
export const DnsName = Matching(NAME_RULES.dnsName);
export const Duration = Matching({
  pattern: /^(\d+(\.\d+)?(ms|s|m|h))+$/,
  help: 'Write a duration such as 90s or 1h30m.',
});
export const LabelKey = Matching(NAME_RULES.labelKey);
export const LabelValue = Matching(NAME_RULES.labelValue);
export const LabelMap = MapOf(LabelValue, LabelKey);

export const Quantity = Type.Unsafe<string | number>({
  ...Matching({ pattern: QUANTITY_PATTERN, help: 'Write a quantity such as 4, 500m or 16Gi.' }),
  type: ['string', 'number'],
});
export const ResourceList = MapOf(Quantity);

export const LabelSelector = Struct(
  {
    matchLabels: Maybe(LabelMap),
    matchExpressions: Maybe(
      Type.Array(
        Struct({
          key: LabelKey,
          operator: OneOf('In', 'NotIn', 'Exists', 'DoesNotExist'),
          values: Maybe(Type.Array(LabelValue)),
        }),
      ),
    ),
  },
  'LabelSelector',
);
export type LabelSelector = Static<typeof LabelSelector>;

export const ResourceSelector = Struct({
  apiVersion: Type.String({ minLength: 1, description: 'Such as apps/v1, apps/* or *.' }),
  kind: Type.String({ minLength: 1, description: 'A kind, or * for all.' }),
  namespace: Maybe(Text),
  name: Maybe(Text, 'With a name, labelSelector is ignored.'),
  labelSelector: Maybe(LabelSelector),
});
export type ResourceSelector = Static<typeof ResourceSelector>;

/** Marks a field that only ACK One's API group has. */
export function AckOnly<T extends TSchema>(schema: T, description: string): TOptional<T> {
  return Maybe({ ...schema, ackOnly: true }, description);
}

const FieldSelector = Struct(
  {
    matchExpressions: Maybe(
      Type.Array(
        Struct({
          key: OneOf('provider', 'region', 'zone'),
          operator: OneOf('In', 'NotIn'),
          values: Type.Array(Text, { minItems: 1 }),
        }),
      ),
    ),
  },
  'FieldSelector',
);

export const ClusterAffinity = Struct(
  {
    labelSelector: Maybe(LabelSelector),
    fieldSelector: Maybe(FieldSelector),
    clusterNames: Maybe(Texts, 'Only these clusters. Empty means all.'),
    exclude: Maybe(Texts, 'Never these clusters.'),
    excludeClusters: AckOnly(Texts, 'Never these clusters.'),
  },
  'ClusterAffinity',
);
export type ClusterAffinity = Static<typeof ClusterAffinity>;
