const MOST_RECENT = 10_000;

/** Orders by code unit, so the result is the same in every locale. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return compareText(a.name, b.name);
}

export function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => NoInfer<V>): V {
  const found = map.get(key);
  if (found !== undefined || map.has(key)) return found as V;
  const made = create();
  map.set(key, made);
  return made;
}

/** Remembers results by argument. Equal objects are shared between clusters, so this does their work once. */
export function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const results = new Map<K, V>();
  return (key) => getOrCreate(results, key, () => compute(key));
}

/** As `memoize`, for a process that lives on: it forgets all when it is full, as users' texts have no end. */
export function memoizeRecent<V>(compute: (text: string) => V): (text: string) => V {
  const results = new Map<string, V>();
  return (text) => {
    if (results.size >= MOST_RECENT) results.clear();
    return getOrCreate(results, text, () => compute(text));
  };
}

/** As `memoize`, for results that should go when their argument does. */
export function memoizeWeakly<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const results = new WeakMap<K, V>();
  return (key) => results.get(key) ?? (results.set(key, compute(key)).get(key) as V);
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}
