import type { Lexer } from 'yaml';
import { yaml } from './library.js';

type Step = (this: Inside) => Generator<string, unknown>;

/** The library has no option for this. Should these members go, the lexer is only as strict as YAML again. */
interface Inside {
  indentNext: number;
  parseQuotedScalar: Step;
  parseFlowCollection: Step;
}

function atAnyIndent(step: Step): Step {
  return function* () {
    const { indentNext } = this;
    this.indentNext = 0;
    const next = yield* step.call(this);
    this.indentNext = indentNext;
    return next;
  };
}

/** As kubectl does, it lets quoted text and brackets go on at any indentation. */
export function lenientLexer(): Lexer {
  const lexer = new (yaml().Lexer)();
  const inside = lexer as unknown as Inside;
  inside.parseQuotedScalar = atAnyIndent(inside.parseQuotedScalar);
  inside.parseFlowCollection = atAnyIndent(inside.parseFlowCollection);
  return lexer;
}

const ENDS_ITEM = /[,\]}]/;

/** In brackets, kubectl takes a dash or a colon right before the end of an item for text, as in `[cat, -]`. */
export function* lexemesOf(text: string, lexer: Lexer): Generator<string> {
  const { SCALAR, DOCUMENT, FLOW_END } = yaml().CST;
  let [offset, previous, toSkip] = [0, '', 0];
  for (const lexeme of lexer.lex(text)) {
    const isText = previous === SCALAR;
    if (isText || ![SCALAR, DOCUMENT, FLOW_END].includes(lexeme)) offset += lexeme.length;
    previous = lexeme;
    if (toSkip-- > 0) continue;
    if (isText && text[offset] === ':' && ENDS_ITEM.test(text[offset + 1] ?? '')) {
      toSkip = 1;
      yield `${lexeme}:`;
    } else if (!isText && lexeme === '-' && ENDS_ITEM.test(text[offset] ?? '')) {
      // Before a comma, the lexer goes on with an empty scalar.
      toSkip = text[offset] === ',' ? 2 : 0;
      yield* [SCALAR, lexeme];
    } else {
      yield lexeme;
    }
  }
}
