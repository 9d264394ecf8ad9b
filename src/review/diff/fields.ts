import { child, isObject, type Json, type Path, toJsonText } from '../../base/json.js';

export interface FieldDelta {
  /** With each named item of a list under its name. */
  readonly label: string;
  /** In the newer object, or for a removed item in the older. */
  readonly path: Path;
  readonly beforePath: Path;
  readonly before?: Json;
  readonly after?: Json;
}

function byName(list: readonly Json[]): Map<string, number> | undefined {
  const names = list.map((item) => child(item, 'name'));
  return names.every((name) => typeof name === 'string') && new Set(names).size === names.length
    ? new Map(names.map((name, index) => [name, index]))
    : undefined;
}

function step(label: string, key: string): string {
  return /^[\w-]+$/.test(key) ? `${label}${label && '.'}${key}` : `${label}[${JSON.stringify(key)}]`;
}

function walk(
  before: Json | undefined,
  after: Json | undefined,
  at: Omit<FieldDelta, 'before' | 'after'>,
): FieldDelta[] {
  if (before === after) return [];
  const into = (label: string, beforeKey: string | number, key: string | number): FieldDelta[] =>
    walk(child(before, beforeKey), child(after, key), {
      label,
      path: [...at.path, key],
      beforePath: [...at.beforePath, beforeKey],
    });
  if (isObject(before) && isObject(after))
    return [...new Set([...Object.keys(after), ...Object.keys(before)])]
      .sort()
      .flatMap((key) => into(step(at.label, key), key, key));
  if (Array.isArray(before) && Array.isArray(after)) {
    const [was, now] = [byName(before), byName(after)];
    if (was && now) {
      const kept = (names: Map<string, number>, other: Map<string, number>): string[] =>
        [...names.keys()].filter((name) => other.has(name));
      const order =
        toJsonText(kept(was, now)) === toJsonText(kept(now, was))
          ? []
          : [{ ...at, label: `${at.label} (order)`, before: [...was.keys()], after: [...now.keys()] }];
      return [
        ...[...new Set([...now.keys(), ...was.keys()])].flatMap((name) =>
          into(`${at.label}[${name}]`, was.get(name) ?? -1, now.get(name) ?? -1),
        ),
        ...order,
      ];
    }
    if (before.length === after.length) return after.flatMap((_, index) => into(`${at.label}[${index}]`, index, index));
  }
  return [{ ...at, before, after }];
}

/** The fields in which two manifests differ, as written. An item with a name is followed when it moves. */
export function fieldDeltas(before: Json, after: Json): FieldDelta[] {
  return walk(before, after, { label: '', path: [], beforePath: [] });
}
