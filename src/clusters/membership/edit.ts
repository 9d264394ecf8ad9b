import { isMap, isScalar, type ParsedNode, parseDocument, type YAMLMap } from 'yaml';
import { startOf, UserError } from '../../base/diagnostics.js';
import { isObject, type JsonObject, stringAt, toJsonText } from '../../base/json.js';
import { normalizeText } from '../../base/text.js';
import { parseValues } from '../../base/yaml/read.js';
import { writeYaml } from '../../base/yaml/write.js';
import type { Cluster } from '../../model/fleet.js';
import { isTemplate } from '../../render/load/discover.js';

// Text is spliced, not written anew, so that every other byte of the user's file stays.

/** A file's documents, each with the "---" before it, and which of them declares the cluster. */
function split({ file, name }: Cluster, text: string): { parts: string[]; index: number } {
  const parts = text.split(/^(?=---(?:\s|$))/m);
  const index = parts.findIndex((part) => {
    const [value] = parseValues(normalizeText(part)) ?? [];
    return stringAt(value, ['kind']) === 'Cluster' && stringAt(value, ['metadata', 'name']) === name;
  });
  if (index < 0 || isTemplate(file))
    throw new UserError(
      `the Cluster ${name} comes from a template, a List or a file that is not UTF-8`,
      'Edit it by hand.',
      startOf(file),
    );
  return { parts, index };
}

/** Undefined if nothing is left. A comment at the top of the file stays. */
export function withoutCluster(cluster: Cluster, text: string): string | undefined {
  const { parts, index } = split(cluster, text);
  const [removed = ''] = parts.splice(index, 1);
  if (parts.every((part) => parseValues(normalizeText(part))?.length === 0)) return undefined;
  const head = index === 0 ? (/^\uFEFF?(?:[ \t]*(?:#.*)?\r?\n)*/.exec(removed)?.[0] ?? '') : '';
  return (
    head + (index === 0 && !removed.startsWith('---') ? parts.join('').replace(/^---[ \t]*\r?\n/, '') : parts.join(''))
  );
}

function insertions(text: string, map: YAMLMap.Parsed, fields: JsonObject): { at: number; text: string }[] {
  const present = new Map<string, ParsedNode | null>(
    map.items.map(({ key, value }) => [isScalar(key) ? String(key.value) : '', value]),
  );
  const nested = Object.entries(fields).flatMap(([key, value]) => {
    const node = present.get(key);
    return isMap(node) && isObject(value) ? insertions(text, node, value) : [];
  });
  const lacking = Object.fromEntries(
    Object.entries(fields).filter(([key, value]) => value !== undefined && !present.has(key)),
  );
  if (Object.keys(lacking).length === 0) return nested;
  const [start, end] = map.range;
  if (map.flow)
    return [
      ...nested,
      { at: start + 1, text: `${toJsonText(lacking).slice(1, -1)}${map.items.length > 0 ? ',' : ''}` },
    ];
  const indent = ' '.repeat(text.slice(text.lastIndexOf('\n', start) + 1, start).replace('\uFEFF', '').length);
  const lines = `${text[end - 1] === '\n' ? '' : '\n'}${writeYaml(lacking).replace(/^(?=.)/gm, indent)}`;
  return [...nested, { at: end, text: text.includes('\r\n') ? lines.replaceAll('\n', '\r\n') : lines }];
}

/** Adds the fields that the cluster's declaration lacks. Those that it has stay as they are. */
export function withFields(cluster: Cluster, text: string, fields: JsonObject): string {
  const { parts, index } = split(cluster, text);
  const part = parts[index] ?? '';
  const { contents } = parseDocument(part);
  // From the end, and of two at one place the outer first, so that the inner ends up before it.
  const edits = isMap(contents)
    ? insertions(part, contents, fields)
        .reverse()
        .sort((a, b) => b.at - a.at)
    : [];
  return parts
    .with(
      index,
      edits.reduce((all, { at, text: added }) => all.slice(0, at) + added + all.slice(at), part),
    )
    .join('');
}
