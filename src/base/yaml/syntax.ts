import type { CST, Document, YAMLError } from 'yaml';
import { type Diagnostics, type Location, UserError } from '../diagnostics.js';
import { MAX_NESTING } from '../limits.js';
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

function* tokens(source: SourceText): Generator<CST.Token> {
  const parser = new (yaml().Parser)();
  for (const lexeme of new (yaml().Lexer)().lex(source.text)) {
    yield* parser.next(lexeme);
    // Stops before the recursive steps run. The stack also holds the document and a scalar.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(source.locate(parser.offset));
  }
  yield* parser.end();
}

/** Scalars stay text here, because their meaning is kubectl's and not that of any YAML version. */
export function parseDocuments(source: SourceText): Generator<Document.Parsed> {
  const composer = new (yaml().Composer)({
    schema: 'failsafe',
    resolveKnownTags: false,
    merge: false,
    uniqueKeys: false,
    strict: false,
  });
  return composer.compose(tokens(source), true, source.text.length);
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
