import { toJsonText } from '../../base/json.js';
import type { Patch } from './patch.js';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]|[^\s"{}[\],:]+/g;

/** The tokens of each item of a list, or of each key with its value. */
function membersOf(tokens: readonly string[]): string[][] {
  const members: string[][] = [[]];
  let depth = 0;
  for (const token of tokens.slice(1, -1)) {
    if (token === ',' && depth === 0) members.push([]);
    else members.at(-1)?.push(token);
    depth += Number(token === '{' || token === '[') - Number(token === '}' || token === ']');
  }
  return members.filter((member) => member.length > 0);
}

function patched(tokens: readonly string[], { operator, path: [key, ...below], value = null }: Patch): string {
  if (key === undefined) return toJsonText(value);
  const members = membersOf(tokens);
  const isList = tokens[0] === '[';
  const hasKey = (member: readonly string[]): boolean => !isList && JSON.parse(member[0] ?? '') === key;
  const found = isList ? Number(key) : members.findLastIndex(hasKey);
  const isNew = found < 0 || (isList && operator === 'add' && below.length === 0);
  const [index, present] = [found < 0 ? members.length : found, isNew ? undefined : members[found]];
  const head = isList ? '' : `${present?.[0] ?? JSON.stringify(key)}:`;
  const isGone = operator === 'remove' && below.length === 0;
  const changed = isGone ? '' : head + patched(present?.slice(isList ? 0 : 2) ?? [], { operator, path: below, value });
  // Of a repeated key the last counts, so the earlier ones go.
  const texts = members.map((member) => (hasKey(member) ? '' : member.join('')));
  texts.splice(index, Number(!isNew), changed);
  return `${tokens[0] ?? ''}${texts.filter(Boolean).join(',')}${tokens.at(-1) ?? ''}`;
}

/** Compact, with each other token as it was. The text is valid, and the patch has been resolved against it. */
export function patchJsonText(text: string, patch: Patch): string {
  return patched(text.match(TOKEN) ?? [], patch);
}
