import type { Diagnostics } from './diagnostics.js';
import type { Declaration } from './fleet.js';
import { describe } from './identity.js';
import type { Path } from './json.js';

/** Reports on one declaration, by the path of a field below its `spec`. */
export class Findings {
  failed = false;

  constructor(
    private readonly declaration: Declaration<unknown>,
    private readonly diagnostics: Diagnostics,
  ) {}

  error(path: Path, message: string, remedy: string): void {
    this.failed = true;
    this.diagnostics.error(
      this.declaration.locate(['spec', ...path]),
      `${describe(this.declaration)}: ${message}`,
      remedy,
    );
  }

  warn(path: Path, message: string, remedy: string): void {
    this.diagnostics.warn(
      this.declaration.locate(['spec', ...path]),
      `${describe(this.declaration)}: ${message}`,
      remedy,
    );
  }
}
