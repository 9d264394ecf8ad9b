import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import YAML from 'yaml';

let root;

export function scratch() {
  root ??= mkdtempSync(join(tmpdir(), 'fleetmoor-test-'));
  return mkdtempSync(join(root, 'case-'));
}

export function removeScratch() {
  if (root) rmSync(root, { recursive: true, force: true });
  root = undefined;
}

export function toYaml(objects) {
  return objects
    .map((object) => YAML.stringify(object, { version: '1.1', aliasDuplicateObjects: false }))
    .join('---\n');
}

/** Each file is text, bytes or a list of objects. */
export function writeFiles(files, dir = scratch()) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), Array.isArray(content) ? toYaml(content) : content);
  }
  return dir;
}

export function readFiles(dir) {
  const entries = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [relative(dir, path), readFileSync(path, 'utf8')]));
}
