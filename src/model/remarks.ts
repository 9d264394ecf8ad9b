import { type Diagnostics, Unheard } from '../base/diagnostics.js';
import type { Path } from '../base/json.js';
import type { Declaration } from './fleet.js';
import { describe } from './kube/identity.js';

/** Reports on one declaration, by the path of a field below its `spec`. */
export class Remarks {
  constructor(
    private readonly declaration: Declaration<unknown>,
    private readonly diagnostics: Diagnostics,
    private readonly base: Path = ['spec'],
    private readonly state = { failed: false },
  ) {}

  get failed(): boolean {
    return this.state.failed;
  }

  /** A view whose paths start at the top of the document. */
  fromRoot(): Remarks {
    return new Remarks(this.declaration, this.diagnostics, [], this.state);
  }

  error(path: Path, message: string, remedy: string): void {
    this.state.failed = true;
    this.diagnostics.error(
      this.declaration.locate([...this.base, ...path]),
      `${describe(this.declaration)}: ${message}`,
      remedy,
    );
  }

  warn(path: Path, message: string, remedy: string): void {
    if (this.diagnostics instanceof Unheard) return;
    this.diagnostics.warn(
      this.declaration.locate([...this.base, ...path]),
      `${describe(this.declaration)}: ${message}`,
      remedy,
    );
  }
}
