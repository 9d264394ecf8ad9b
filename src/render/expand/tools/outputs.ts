import { getOrCreate } from '../../../base/collections.js';
import { Diagnostics, isError } from '../../../base/diagnostics.js';
import { packageVersion } from '../../../base/files/shipped.js';
import { type Json, toJsonText } from '../../../base/json.js';
import { normalizeText } from '../../../base/text.js';
import { readYaml } from '../../../base/yaml/read.js';
import { plainSource } from '../../../base/yaml/source-text.js';
import { sha256, type Store } from './cache.js';

/** Raise it when a stored entry, or what is made of a text, changes. */
const FORMAT = 1;

/** One document of a tool's output. Equal texts give the same one, so clusters share it and it is read once. */
export interface Parsed {
  readonly id: string;
  /** Absent if it is empty or broken. */
  readonly value?: Json;
  readonly error?: string;
  readonly repeatedKeys: readonly string[];
  /** Kept where a variable may be substituted. */
  readonly text?: string;
}

export interface OutputDocument {
  readonly parsed: Parsed;
  /** From Helm's "# Source:" line. */
  readonly template?: string;
}

/** What Helm and kustomize give, parsed and remembered. */
export class Outputs {
  private readonly salt = `${FORMAT} ${packageVersion()} `;
  private readonly documents = new Map<string, Parsed>();
  private readonly results = new Map<string, Promise<readonly OutputDocument[]>>();
  /** The texts of the documents that are not in the store. */
  private readonly unsaved = new Map<Parsed, string>();

  constructor(private readonly store: Store) {}

  parse(text: string): Parsed {
    const id = sha256(this.salt, text);
    return this.load(id) ?? this.read(id, text);
  }

  /** Of a file that a chart describes itself with. Undefined if it is broken. */
  readOnce(text: string): Json | undefined {
    const parsed = this.parse(normalizeText(text));
    this.save(parsed);
    return parsed.error ? undefined : parsed.value;
  }

  /** `wanted` saves reading the documents that are of no interest. */
  split(output: string, wanted = /(?:)/): OutputDocument[] {
    let template: string | undefined;
    return normalizeText(output)
      .split(/^---(?:[ \t].*)?$\n?/m)
      .flatMap((part) => {
        // A file of crds/ has the line once, however many documents it holds.
        const [line = '', named = template] = /^# Source: (.*)\n/.exec(part) ?? [];
        template = named;
        const text = part.slice(line.length);
        return /^\s*[^\s#]/m.test(text) && wanted.test(text) ? { parsed: this.parse(text), template } : [];
      });
  }

  /** `inputs` must be all that the result depends on. A failure is never stored. */
  remembered(inputs: Json, make: () => Promise<readonly OutputDocument[]>): Promise<readonly OutputDocument[]> {
    const key = sha256(this.salt, 'result', toJsonText(inputs));
    return getOrCreate(this.results, key, async () => {
      const rows = JSON.parse(this.store.get(key) ?? 'null') as [id: string, template: string | null][] | null;
      const stored = rows?.map(([id, template]) => ({ parsed: this.load(id), template: template ?? undefined }));
      if (stored?.every(({ parsed }) => parsed)) return stored as OutputDocument[];
      const made = await make();
      for (const { parsed } of made) this.save(parsed);
      this.store.set(key, JSON.stringify(made.map(({ parsed, template }) => [parsed.id, template])));
      return made;
    });
  }

  private read(id: string, text: string): Parsed {
    const [diagnostics, repeatedKeys] = [new Diagnostics(), [] as string[]];
    const source = {
      ...plainSource('', text.endsWith('\n') ? text : `${text}\n`),
      onRepeatedKey: (key: string) => repeatedKeys.push(key),
    };
    const [document] = readYaml(source, diagnostics);
    const error = diagnostics.list().find(isError)?.message;
    const parsed = { id, value: document?.value, error, repeatedKeys, text: text.includes('$') ? text : undefined };
    this.documents.set(id, parsed);
    this.unsaved.set(parsed, text);
    return parsed;
  }

  private load(id: string): Parsed | undefined {
    const known = this.documents.get(id);
    const stored = known ? undefined : this.store.get(id);
    if (stored === undefined) return known;
    const entry = JSON.parse(stored) as Parsed | string;
    if (typeof entry === 'string') return this.read(id, entry);
    this.documents.set(id, entry);
    return entry;
  }

  private save(parsed: Parsed): void {
    const text = this.unsaved.get(parsed);
    if (text === undefined) return;
    this.unsaved.delete(parsed);
    // JSON would lose the digits of a very large integer, so such a document is kept as text.
    this.store.set(parsed.id, JSON.stringify(hasBigInteger(parsed.value) ? text : parsed));
  }
}

function hasBigInteger(value: Json | undefined): boolean {
  return (
    typeof value === 'bigint' ||
    (typeof value === 'object' && value !== null && Object.values(value).some(hasBigInteger))
  );
}
