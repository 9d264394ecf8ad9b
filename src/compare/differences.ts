import { describePath, type Path } from '../base/json.js';
import { KeyedList, type Normal } from './shape.js';

/** A place in a list: its key if the list has keys, and its index in the repo's list and in the live one. */
export interface Item {
  readonly label?: string;
  readonly index: number;
  readonly repoIndex?: number;
}

export type FieldPath = readonly (string | Item)[];

/** A field that does not have the repo's value. */
export interface Difference {
  readonly path: FieldPath;
  readonly repo: Normal;
  readonly live: Normal;
  /** The field had no value before. Always so for a new object. */
  readonly isNew: boolean;
  /** The items are the right ones, in another order. */
  readonly reordered?: boolean;
  /** The field is the sync tool's own, and `repo` is the value that it has set. */
  readonly isTracking?: boolean;
}

/** In place of the earlier value: there was none, so what is missing counts too. */
const FRESH = Symbol('fresh');
type Before = Normal | typeof FRESH;

type Entries = ReadonlyMap<string, Normal>;

const NONE: Entries = new Map();
const fieldsOf = (value: Before): Entries => (value instanceof Map ? value : NONE);
const itemsOf = (value: Before): Entries => (value instanceof KeyedList ? value.items : NONE);

function same(a: Normal, b: Normal): boolean {
  if (a === b) return true;
  if (a instanceof KeyedList)
    return b instanceof KeyedList && sameEntries(a.items, b.items) && (!a.ordered || sameOrder(a.items, b.items));
  if (a instanceof Map) return b instanceof Map && sameEntries(a, b);
  return (
    Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, index) => same(item, b[index]))
  );
}

function sameEntries(a: Entries, b: Entries): boolean {
  if (a.size !== b.size) return false;
  for (const [key, value] of a) if (!same(value, b.get(key))) return false;
  return true;
}

/** Among the items that both have. */
function sameOrder(a: Entries, b: Entries): boolean {
  const inB = [...b.keys()].filter((key) => a.has(key));
  return [...a.keys()].filter((key) => b.has(key)).every((key, index) => key === inB[index]);
}

class Walk {
  readonly found: Difference[] = [];

  visit(path: FieldPath, before: Before, live: Normal, repo: Normal): void {
    if (same(live, repo) || (before !== FRESH && same(before, live))) return;
    const all = (is: (value: Normal) => boolean): boolean =>
      [live, repo].every((value) => value === undefined || is(value));
    const count = this.found.length;
    if (all((value) => value instanceof Map)) {
      this.fields(path, before, live, repo);
      // A map can mean something by being there at all, as emptyDir does.
      const appeared =
        (live === undefined) !== (repo === undefined) &&
        (before === FRESH || (before === undefined) !== (live === undefined));
      if (!appeared || this.found.length > count) return;
    } else if (all((value) => value instanceof KeyedList)) {
      return this.keyed(path, before, live, repo);
    } else if (Array.isArray(live) && Array.isArray(repo)) {
      const aligned = Array.isArray(before) && before.length === live.length;
      if (aligned || live.length === repo.length) {
        return live.forEach((item, index) =>
          this.visit([...path, { index, repoIndex: index }], aligned ? before[index] : FRESH, item, repo[index]),
        );
      }
    }
    this.report(path, before, live, repo);
  }

  private report(path: FieldPath, before: Before, live: Normal, repo: Normal): void {
    this.found.push({ path, live, repo, isNew: before === FRESH || before === undefined });
  }

  private fields(path: FieldPath, before: Before, live: Normal, repo: Normal): void {
    const [was, now, wanted] = [fieldsOf(before), fieldsOf(live), fieldsOf(repo)];
    for (const key of new Set([...now.keys(), ...wanted.keys()]))
      this.visit([...path, key], before === FRESH ? FRESH : was.get(key), now.get(key), wanted.get(key));
  }

  private keyed(path: FieldPath, before: Before, live: Normal, repo: Normal): void {
    const [was, now, wanted] = [itemsOf(before), itemsOf(live), itemsOf(repo)];
    const places = (items: Entries): Map<string, number> =>
      new Map([...items.keys()].map((label, index) => [label, index]));
    const [liveAt, repoAt] = [places(now), places(wanted)];
    for (const label of new Set([...now.keys(), ...wanted.keys()])) {
      const repoIndex = repoAt.get(label);
      const at = [...path, { label, index: liveAt.get(label) ?? repoIndex ?? 0, repoIndex }];
      const earlier = was.get(label) ?? FRESH;
      if (now.has(label) && (wanted.has(label) || was.has(label)))
        this.visit(at, earlier, now.get(label), wanted.get(label));
      else if (now.has(label) || before === FRESH || was.has(label))
        this.report(at, earlier, now.get(label), wanted.get(label));
    }
    if (
      live instanceof KeyedList &&
      live.ordered &&
      !sameOrder(now, wanted) &&
      (before === FRESH || !sameOrder(was, now))
    ) {
      this.found.push({ path, live, repo, isNew: false, reordered: true });
    }
  }
}

/** Every field in which a live object differs from the repo's. */
export function differences(live: Normal, repo: Normal): Difference[] {
  const walk = new Walk();
  walk.visit([], FRESH, live, repo);
  return walk.found;
}

/** The fields that an update changes to something other than the repo's value. What it leaves alone does not count. */
export function newDifferences(before: Normal, live: Normal, repo: Normal): Difference[] {
  const walk = new Walk();
  walk.visit([], before, live, repo);
  return walk.found;
}

/** Where the field is in the manifest as written; undefined for an item that the repo lacks. */
export function repoPath(path: FieldPath): Path | undefined {
  const steps = path.map((step) => (typeof step === 'string' ? step : step.repoIndex));
  return steps.every((step) => step !== undefined) ? steps : undefined;
}

/** `spec.containers[app].image`. */
export function describeField(path: FieldPath): string {
  const parts = path.map((step) =>
    typeof step === 'string' ? describePath(['_', step]).slice(1) : `[${step.label ?? step.index}]`,
  );
  return parts.join('').replace(/^\./, '');
}
