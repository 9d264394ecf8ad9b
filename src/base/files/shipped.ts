import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The package's root is one level higher in the build than in the source. */
function packageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}

/** The place of data that ships with Fleetmoor, such as `policies/` and `schemas/`. */
export function shippedPath(path: string): string {
  return join(packageRoot(), path);
}

export function readShipped(path: string): string {
  return readFileSync(shippedPath(path), 'utf8');
}

export function packageVersion(): string {
  return (JSON.parse(readShipped('package.json')) as { version: string }).version;
}
