import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Unreadable } from '../../base/diagnostics.js';
import { errorCode, systemReason } from '../../base/files/system-error.js';
import { child, type JsonObject, listAt, objectAt } from '../../base/json.js';
import { yaml } from '../../base/yaml/library.js';
import { decodeText } from '../../render/trees/text.js';

/** A cluster, a user or a context. */
export interface Entry {
  readonly fields: JsonObject;
  /** Its paths count from the folder of its file. */
  readonly resolve: (path: string) => string;
}

/** Some files, merged as kubectl does: the first that has a name defines it. No entry is judged until it is used. */
export interface Kubeconfig {
  readonly currentContext?: string;
  readonly clusters: ReadonlyMap<string, Entry>;
  readonly users: ReadonlyMap<string, Entry>;
  readonly contexts: ReadonlyMap<string, Entry>;
}

/** A name may look like a number. */
export function textOf(fields: unknown, key: string): string | undefined {
  const value = child(fields, key);
  return (typeof value === 'string' || typeof value === 'number' ? String(value) : '') || undefined;
}

/** Nothing for a file that does not exist, or is empty. */
function read(file: string): unknown {
  try {
    return yaml().parse(decodeText(readFileSync(file), file), { uniqueKeys: false, logLevel: 'error', merge: true });
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    // The parser's message may quote a credential.
    throw new Unreadable(
      `cannot read the kubeconfig ${file}: ${systemReason(error) ?? 'it is not valid YAML'}`,
      'Check it with `kubectl config view`.',
    );
  }
}

export function readKubeconfig(files: readonly string[]): Kubeconfig {
  const documents = files.filter(Boolean).map((file) => ({ file, value: read(file) }));
  const merged = (key: string): Map<string, Entry> => {
    const entries = new Map<string, Entry>();
    for (const { file, value } of documents) {
      for (const item of listAt(value, [`${key}s`])) {
        const name = textOf(item, 'name');
        if (name && !entries.has(name))
          entries.set(name, { fields: objectAt(item, [key]), resolve: (path) => resolve(dirname(file), path) });
      }
    }
    return entries;
  };
  const currentContext = documents.map(({ value }) => textOf(value, 'current-context')).find(Boolean);
  return { currentContext, clusters: merged('cluster'), users: merged('user'), contexts: merged('context') };
}
