import { type Diagnostics, type Location, UserError } from '../../base/diagnostics.js';
import { describePath, type Json, type JsonObject, type Path, valueAt } from '../../base/json.js';
import type { Release } from '../../model/fleet.js';
import { RELEASE_OPTIONS } from '../../model/flux.js';
import { annotationsOf, describeObject, type Identity } from '../../model/kube/identity.js';
import { touches } from '../../model/placed.js';
import { misfitsIn, type Shape } from './shapes.js';

export const LEAVE_IT = `Or leave it to Flux, with the annotation ${RELEASE_OPTIONS.expand}: "false".`;

/** Reads a release's `spec`, and says where in the repo each field comes from. */
export class Fields {
  readonly name: string;
  readonly namespace: string;

  constructor(
    readonly release: Release,
    readonly diagnostics: Diagnostics,
  ) {
    ({ name: this.name, namespace: this.namespace = 'default' } = release.object.metadata);
  }

  /** The override that set the field, or else its line. */
  locate(path: Path = []): Location {
    const field = path.length > 0 ? ['spec', ...path] : [];
    const change = this.release.changes.findLast((one) => one.field.length <= field.length && touches(one, field));
    return change ? change.by.locate(change.rule) : this.release.source.locate(field);
  }

  error(path: Path, message: string, remedy: string): UserError {
    return new UserError(message, remedy, this.locate(path));
  }

  warn(path: Path, message: string, remedy: string): void {
    this.diagnostics.warn(this.locate(path), `${describeObject(this.release.object)}: ${message}`, remedy);
  }

  /** Gives a failure that has no place of its own that of a field. */
  at<T>(path: Path, step: () => T): T {
    try {
      return step();
    } catch (error) {
      throw error instanceof UserError ? error.orAt(this.locate(path)) : error;
    }
  }

  has(...path: Path): boolean {
    return (valueAt(this.release.object.spec, path) ?? undefined) !== undefined;
  }

  text(...path: Path): string | undefined {
    return this.read(path, 'text') as string | undefined;
  }

  needed(...path: Path): string {
    const value = this.text(...path);
    if (value) return value;
    throw this.error(path, `${describePath(['spec', ...path])} is missing`, 'Add it.');
  }

  flag(...path: Path): boolean | undefined {
    return this.read(path, 'flag') as boolean | undefined;
  }

  map(...path: Path): JsonObject {
    return (this.read(path, 'map') ?? {}) as JsonObject;
  }

  list(...path: Path): Json[] {
    return (this.read(path, 'list') ?? []) as Json[];
  }

  /** The path of each item of a list. */
  items(...path: Path): Path[] {
    return this.list(...path).map((_, index) => [...path, index]);
  }

  option(name: keyof typeof RELEASE_OPTIONS): string | undefined {
    return annotationsOf(this.release.object)[RELEASE_OPTIONS[name]];
  }

  /** Of a map with a kind, a name and perhaps a namespace. */
  reference(path: Path, group: string): Identity {
    const namespace = this.text(...path, 'namespace') || this.namespace;
    return { group, kind: this.needed(...path, 'kind'), name: this.needed(...path, 'name'), namespace };
  }

  private read(path: Path, shape: Shape): Json | undefined {
    const value = valueAt(this.release.object.spec, path) ?? undefined;
    // A field below one of the wrong type is not absent either.
    if (value === undefined && path.length > 0)
      this.read(path.slice(0, -1), typeof path.at(-1) === 'number' ? 'list' : 'map');
    const [misfit] = misfitsIn(value, shape, ['spec', ...path]);
    if (misfit) throw this.error(path, misfit.message, misfit.remedy);
    return value;
  }
}
