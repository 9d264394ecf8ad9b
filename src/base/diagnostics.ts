import { compareText, getOrCreate } from './collections.js';
import { listOf } from './wording.js';

export interface Location {
  /** Relative to the fleet's folder, with forward slashes. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** What is wrong. */
  readonly message: string;
  /** What to do about it. */
  readonly remedy: string;
  /** Absent when no one file is at fault. */
  readonly location?: Location;
  /** Set if the fault is that something could not be read, so that what it holds is not known. */
  readonly unreadable?: true;
}

export function isError({ severity }: Diagnostic): boolean {
  return severity === 'error';
}

export function startOf(file: string): Location {
  return { file, line: 1, column: 1 };
}

export function describeLocation({ file, line }: Location): string {
  return `${file}:${line}`;
}

export function byLocation({ location: a }: Diagnostic, { location: b }: Diagnostic): number {
  return (
    compareText(a?.file ?? '', b?.file ?? '') || (a?.line ?? 0) - (b?.line ?? 0) || (a?.column ?? 0) - (b?.column ?? 0)
  );
}

/** Stops a command over something that the user can mend. It is shown without a stack trace. */
export class UserError extends Error {
  constructor(
    message: string,
    readonly remedy: string,
    readonly location?: Location,
  ) {
    super(message);
  }

  /** The same error, with a place if it had none. */
  orAt(location: Location): UserError {
    const type = this instanceof Unreadable ? Unreadable : UserError;
    return this.location ? this : new type(this.message, this.remedy, location);
  }

  toDiagnostic(): Diagnostic {
    return { severity: 'error', message: this.message, remedy: this.remedy, location: this.location };
  }
}

/** Something is there, or may be, and cannot be read. It must never pass for nothing. */
export class Unreadable extends UserError {
  override toDiagnostic(): Diagnostic {
    return { ...super.toDiagnostic(), unreadable: true };
  }
}

interface Entry {
  readonly diagnostic: Diagnostic;
  readonly clusters: Set<string>;
}

/** Gathers the findings of a run. One that repeats in many clusters is kept once, with their names. */
export class Diagnostics {
  constructor(
    private readonly entries = new Map<string, Entry>(),
    private readonly clusters: Iterable<string> = [],
  ) {}

  /** A view whose findings are marked as holding in these clusters. */
  inClusters(clusters: Iterable<string>): Diagnostics {
    return new Diagnostics(this.entries, clusters);
  }

  error(location: Location | undefined, message: string, remedy: string): void {
    this.add({ severity: 'error', message, remedy, location });
  }

  warn(location: Location | undefined, message: string, remedy: string): void {
    this.add({ severity: 'warning', message, remedy, location });
  }

  add(diagnostic: Diagnostic): void {
    const { location, message } = diagnostic;
    const key = location ? `${describeLocation(location)} ${message}` : message;
    const entry = getOrCreate(this.entries, key, () => ({ diagnostic, clusters: new Set<string>() }));
    for (const cluster of this.clusters) entry.clusters.add(cluster);
  }

  /** Runs a step, and records a `UserError` from it instead of stopping. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.add(error.toDiagnostic());
      return undefined;
    }
  }

  get hasErrors(): boolean {
    return [...this.entries.values()].some(({ diagnostic }) => diagnostic.severity === 'error');
  }

  /** In the order of files and lines. */
  list(): Diagnostic[] {
    const all = [...this.entries.values()].map(({ diagnostic, clusters }) =>
      clusters.size === 0
        ? diagnostic
        : { ...diagnostic, message: `${diagnostic.message} (for ${listOf([...clusters].sort())})` },
    );
    return all.sort(byLocation);
  }
}

/** For a trial run, whose findings a later one repeats. Their lines need not be looked up, which costs a parse of the file. */
export class Unheard extends Diagnostics {}
