import { UserError } from '../../../base/diagnostics.js';

// Flux's postBuild, which is a part of the shell's parameter expansion. It works on the text of an object.

type Variables = ReadonlyMap<string, string>;

/** Where the brace that is open at `start` closes. */
function closingBrace(text: string, start: number): number {
  for (let [at, depth] = [start, 1]; at < text.length; at++) {
    if (text.startsWith('${', at)) depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  throw new UserError('a "${" is never closed', 'Write "$${" to keep it as it is.');
}

function globMatches(glob: string, text: string): boolean {
  const pattern = glob.replace(/[.+^${}()|\\*?]/g, (one) =>
    one === '*' ? '[^/]*' : one === '?' ? '[^/]' : `\\${one}`,
  );
  try {
    return new RegExp(`^${pattern}$`).test(text);
  } catch {
    return false;
  }
}

function trimmed(value: string, operator: string, glob: string): string {
  const lengths = Array.from({ length: value.length }, (_, index) => index + 1);
  const isPrefix = operator.startsWith('#');
  const length = (operator.length === 2 ? lengths.reverse() : lengths).find((one) =>
    globMatches(glob, isPrefix ? value.slice(0, one) : value.slice(-one)),
  );
  if (length === undefined) return value;
  return isPrefix ? value.slice(length) : value.slice(0, -length);
}

function replaced(value: string, operator: string, from: string, to: string): string {
  if (operator === '/#') return value.startsWith(from) ? to + value.slice(from.length) : value;
  if (operator === '/%') return value.endsWith(from) ? value.slice(0, value.length - from.length) + to : value;
  return operator === '//' ? value.replaceAll(from, () => to) : value.replace(from, () => to);
}

function sliced(value: string, [from = NaN, length]: readonly number[]): string {
  if (Number.isNaN(from) || Number.isNaN(length)) return value;
  const start = from < 0 ? Math.max(0, value.length + from) : from;
  return value.slice(start, length === undefined || length < 0 ? length : start + length);
}

function evaluate(expression: string, variables: Variables): string {
  const [, count, name = '', operator = '', rest = ''] =
    /^(#?)(\w+)(?:$|(:[-=?+]|=|:|,,?|\^\^?|##?|%%?|\/[/#%]?)([^]*))/.exec(expression) ?? [];
  const escape = 'If it is not meant as a variable, write "$${" for "${".';
  if (!name) throw new UserError('a "${" starts no variable', escape);
  const [value, inner] = [variables.get(name), (text: string): string => substitute(text, variables)];
  if (/^(:[-=?+]|=)$/.test(operator)) return value || inner(rest);
  if (value === undefined)
    throw new UserError(
      `the variable ${name} is not set`,
      `Add it to postBuild.substitute, or give it a default. ${escape}`,
    );
  if (count) return String(Buffer.byteLength(value));
  if (operator === ':')
    return sliced(
      value,
      inner(rest)
        .split(':')
        .map((part) => (/^[-+]?\d+$/.test(part) ? Number(part) : NaN)),
    );
  if (/^[#%]/.test(operator)) return trimmed(value, operator, inner(rest));
  if (operator.startsWith('/')) {
    const [from = '', ...to] = rest.split(/(?<!\\)\//).map((part) => inner(part.replace(/\\([/\\])/g, '$1')));
    return replaced(value, operator, from, to.join('/'));
  }
  const cased = operator.length === 1 ? value.slice(0, 1) : value;
  return (
    (operator.startsWith('^') ? cased.toUpperCase() : operator ? cased.toLowerCase() : cased) +
    value.slice(cased.length)
  );
}

/** As in Flux 2.9, a variable that is not set and has no default is an error. */
export function substitute(text: string, variables: Variables): string {
  let [result, from] = ['', 0];
  for (let at = text.indexOf('$'); at >= 0; at = text.indexOf('$', from)) {
    const end = text[at + 1] === '{' ? closingBrace(text, at + 2) : undefined;
    result += text.slice(from, at) + (end === undefined ? '$' : evaluate(text.slice(at + 2, end), variables));
    from = end === undefined ? at + (text[at + 1] === '$' ? 2 : 1) : end + 1;
  }
  return result + text.slice(from);
}
