import type { CST, Document, Lexer, YAMLError } from 'yaml';
import { type Diagnostics, type Location, UserError } from '../diagnostics.js';
import { MAX_NESTING, MAX_YAML_VALUES } from '../limits.js';
import { lenientLexer, lexemesOf } from './lenient.js';
import { yaml } from './library.js';
import type { SourceText } from './source-text.js';

const QUOTE = 'Put the value in quotes.';
const ALIGN = 'Line the key up with its siblings.';

// The parser's own messages can quote the file, which may hold a Secret.
const EXPLANATIONS: Partial<Record<YAMLError['code'], readonly [string, string]>> = {
  TAB_AS_INDENT: ['a tab is used to indent', 'Indent with spaces.'],
  BAD_INDENT: ['the indentation is off, or a bracket is not closed', `${ALIGN} Close each [ and {.`],
  BAD_DQ_ESCAPE: ['a backslash in double quotes starts no known escape', 'Double the backslash, or use single quotes.'],
  BAD_SCALAR_START: ['a value starts with a reserved character', QUOTE],
  BLOCK_AS_IMPLICIT_KEY: [
    'a map starts inside a value',
    `If the value holds ": ", put it in quotes. Else check the next line's indentation.`,
  ],
  MULTILINE_IMPLICIT_KEY: ['a key runs over several lines', `Add the missing ": " after the key. ${ALIGN}`],
  MISSING_CHAR: ['a quote, bracket, comma, dash or ": " is missing', 'Check this line and the ones above it.'],
};
const OTHERWISE = [
  'unexpected text',
  `Check the indentation, quotes and brackets here. A value that starts with punctuation needs quotes.`,
] as const;

export function tooDeep(location: Location): UserError {
  return new UserError(`nesting is over the limit of ${MAX_NESTING} levels`, 'Flatten the data.', location);
}

/** What the limit on values is for: each document, where its tree is dropped before the next is built, or all. */
type Scope = 'document' | 'file';

function* tokens(source: SourceText, lexer: Lexer, scope: Scope): Generator<CST.Token> {
  const { Parser, CST: marks } = yaml();
  const parser = new Parser();
  let values = 0;
  for (const lexeme of lexemesOf(source.text, lexer)) {
    yield* parser.next(lexeme);
    // Stops before the recursive steps run. The stack also holds the document and a scalar.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(source.locate(parser.offset));
    if (lexeme === '---' && scope === 'document') values = 0;
    else if ((lexeme === marks.SCALAR || /^["'[{*]|^-$/.test(lexeme)) && ++values > MAX_YAML_VALUES)
      throw new UserError(
        `a YAML document is over the limit of ${MAX_YAML_VALUES.toLocaleString('en')} keys and values`,
        'Split it. If it is no manifest, list it in .fleetmoorignore.',
        source.locate(parser.offset),
      );
  }
  yield* parser.end();
}

/** Scalars stay text here, because their meaning is kubectl's and not that of any YAML version. */
function compose(source: SourceText, lexer: Lexer, scope: Scope): Generator<Document.Parsed, void> {
  const composer = new (yaml().Composer)({
    schema: 'failsafe',
    resolveKnownTags: false,
    merge: false,
    uniqueKeys: false,
    strict: false,
  });
  return composer.compose(tokens(source, lexer, scope), true, source.text.length);
}

/** A document that YAML refuses is read again as kubectl would. If that fails too, YAML's error is the nearer one. */
export function* parseDocuments(source: SourceText, scope: Scope): Generator<Document.Parsed> {
  const lenient = compose(source, lenientLexer(), scope);
  let second: Document.Parsed | undefined;
  for (const tree of compose(source, new (yaml().Lexer)(), scope)) {
    while (tree.errors.length > 0 && (second?.range[0] ?? -1) < tree.range[0]) {
      second = lenient.next().value ?? undefined;
      if (!second) break;
    }
    const isMended = tree.errors.length > 0 && second?.range[0] === tree.range[0] && second.errors.length === 0;
    yield isMended ? (second as Document.Parsed) : tree;
  }
}

/** Refuses characters that kubectl does, which mostly come from pasting terminal output. */
export function checkCharacters(source: SourceText): void {
  const found = /[^\t\n\r\x20-\x7E\x85\xA0-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.exec(source.text);
  if (!found) return;
  const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const remedy = `Remove it, or write it as "\\u${code}" in double quotes.`;
  throw new UserError(`the control character U+${code} is not allowed in YAML`, remedy, source.locate(found.index));
}

const LIKELY_CAUSES = [
  {
    sign: /^(```|~~~)/m,
    message: 'a Markdown code fence was pasted along',
    remedy: 'Remove this line, and the one that closes the fence.',
  },
  {
    sign: /^(<{7} |>{7} )/m,
    message: 'a merge conflict is not resolved',
    remedy: 'Resolve it and remove its markers.',
  },
  {
    sign: /^ *-?[\xA0\u2007\u202F\u3000]|(?<=\w:)\xA0/m,
    message: 'a non-breaking space stands for a space',
    remedy: 'Replace it with a plain space.',
  },
  {
    sign: /^\s*\{(%|\{-? *(if|range|with|end|include)\b)/m,
    message: 'template syntax in a plain file',
    remedy: 'Name a Nunjucks template *.yaml.njk.',
  },
];

/** Reports a document's first syntax error only, as the rest mostly follow from it. */
export function reportSyntaxError(document: Document.Parsed, source: SourceText, diagnostics: Diagnostics): boolean {
  const [error] = document.errors.toSorted((a, b) => a.pos[0] - b.pos[0]);
  if (!error) return false;
  const [start, , end] = document.range;
  for (const { sign, message, remedy } of LIKELY_CAUSES) {
    const found = source.text.slice(start, end).search(sign);
    if (found < 0) continue;
    diagnostics.error(source.locate(start + found), `invalid YAML: ${message}`, remedy);
    return true;
  }
  const [message, remedy] = EXPLANATIONS[error.code] ?? OTHERWISE;
  diagnostics.error(source.locate(error.pos[0]), `invalid YAML: ${message}`, remedy);
  return true;
}
