import type { Json, JsonObject } from '../base/json.js';

/** What the API server does to one part of an object. A list's shape is that of its items. */
export interface Shape {
  readonly fields?: Readonly<Record<string, Shape>>;
  /** For a map whose keys are the user's: the shape of each value. Empty values are kept. */
  readonly each?: Shape;
  readonly as?: 'quantity' | 'base64' | 'verbatim';
  /** Filled in where a field is absent. */
  readonly defaults?: JsonObject | ((given: JsonObject) => JsonObject);
  /** Runs first, for fields that the server moves or drops. */
  readonly rewrite?: (given: JsonObject) => JsonObject;
  /** The fields that tell a list's items apart. */
  readonly keys?: readonly string[];
  /** The order of a keyed list has meaning. */
  readonly ordered?: boolean;
  /** Fields whose zero or empty value differs from their absence. */
  readonly kept?: readonly string[];
  /** Part of a custom resource, which keeps its spelling. */
  readonly custom?: boolean;
}

/** A list whose items are matched by a key, not by their place. */
export class KeyedList {
  constructor(
    readonly items: ReadonlyMap<string, Normal>,
    readonly ordered: boolean,
  ) {}
}

/** A value after normalising, in which equal meanings are equal. */
export type Normal = undefined | null | boolean | number | string | KeyedList | Normal[] | NormalMap;
export type NormalMap = Map<string, Normal>;

export const VERBATIM: Shape = { as: 'verbatim' };
export const TEXT_MAP: Shape = { each: VERBATIM };
export const QUANTITY: Shape = { as: 'quantity' };
export const QUANTITIES: Shape = { each: QUANTITY };
export const BASE64: Shape = { as: 'base64' };
export const CUSTOM: Shape = { custom: true };

export function toJson(value: Normal): Json {
  if (value instanceof KeyedList) return [...value.items.values()].map(toJson);
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, inner]) => [key, toJson(inner)]));
  return Array.isArray(value) ? value.map(toJson) : (value ?? null);
}
