import nunjucks from 'nunjucks';
import { type Location, UserError } from '../../../base/diagnostics.js';
import { MAX_NESTING } from '../../../base/limits.js';
import { lineStarts, plainSource, type SourceText } from '../../../base/yaml/source-text.js';

/** Counted from zero. */
export interface Position {
  readonly lineno?: number;
  readonly colno?: number;
}

type Node<Name extends string, Fields> = Position & { readonly typename: Name } & Readonly<Fields>;
type List<Item> = Node<'NodeList', { children: Item[] }>;

export type Name = Node<'Symbol', { value: string }>;
export type Pair = Node<'Pair', { key: Expression; value: Expression }>;
export type Arguments = List<Expression>;
export interface Body extends Position {
  readonly typename: 'NodeList';
  readonly children: Statement[];
}
export type Lookup = Node<'LookupVal', { target: Expression; val: Expression }>;
export type CallNode = Node<'FunCall', { name: Expression; args: Arguments }>;
export type Filter = Node<'Filter', { name: Name; args: Arguments }>;
export type Test = Node<'Is', { left: Expression; right: Expression }>;
export type Arithmetic = Node<
  'Add' | 'Sub' | 'Mul' | 'Div' | 'FloorDiv' | 'Mod' | 'Pow',
  { left: Expression; right: Expression }
>;
export type MacroParts = Readonly<{ name: Expression; args: Arguments; body: Body }>;

/** The nodes of Nunjucks' syntax tree. */
export type Expression =
  | Name
  | Lookup
  | CallNode
  | Filter
  | Test
  | Arithmetic
  | Node<'Literal', { value: unknown }>
  | Node<'Group' | 'Array', { children: Expression[] }>
  | Node<'Dict' | 'KeywordArgs', { children: Pair[] }>
  | Node<'InlineIf', { cond: Expression; body: Expression; else_: Expression | null }>
  | Node<'And' | 'Or' | 'In' | 'Concat', { left: Expression; right: Expression }>
  | Node<'Not' | 'Neg' | 'Pos', { target: Expression }>
  | Node<'Compare', { expr: Expression; ops: { type: string; expr: Expression }[] }>
  | Node<'Capture', { body: Body }>
  | Node<'Caller', MacroParts>;

export type TextNode = Node<'TemplateData', { value: string }>;
export type Loop = Node<
  'For' | 'AsyncEach' | 'AsyncAll',
  { arr: Expression; name: Expression; body: Body; else_: Body | null }
>;
export type Block = Node<'Block', { name: Name; body: Body }>;
export type Switch = Node<
  'Switch',
  { expr: Expression; cases: { cond: Expression; body: Body }[]; default: Body | null }
>;
export type Import = Node<'Import', { template: Expression; target: Expression; withContext: boolean | null }>;
export type FromImport = Node<
  'FromImport',
  { template: Expression; names: List<Expression | Pair>; withContext: boolean | null }
>;

export type Statement =
  | Body
  | Loop
  | Block
  | Switch
  | Import
  | FromImport
  | Node<'Root', { children: Statement[] }>
  | Node<'Output', { children: (Expression | TextNode)[] }>
  | Node<'If' | 'IfAsync', { cond: Expression; body: Body; else_: Statement | null }>
  | Node<'Set', { targets: Expression[]; value: Expression | null; body?: Expression }>
  | Node<'Macro', MacroParts>
  | Node<'Include', { template: Expression; ignoreMissing: boolean | null }>
  | Node<'Extends', { template: Expression }>;

export interface Template extends SourceText {
  readonly root: Statement;
  readonly blocks: readonly Block[];
  readonly lineStarts: readonly number[];
}

export function locationIn(file: string, { lineno, colno }: Position): Location {
  return { file, line: (lineno ?? 0) + 1, column: (colno ?? 0) + 1 };
}

function blocksIn(node: unknown): Block[] {
  if (typeof node !== 'object' || node === null) return [];
  const below = Object.values(node).flatMap(blocksIn);
  return (node as Partial<Statement>).typename === 'Block' ? [node as Block, ...below] : below;
}

export function parseTemplate(file: string, text: string): Template {
  const source = plainSource(file, text);
  try {
    const root = nunjucks.parser.parse(text) as Statement;
    return { ...source, root, blocks: blocksIn(root), lineStarts: lineStarts(text) };
  } catch (error) {
    // The parser counts from one, gives no line for a tag left open, and trips over some broken tags.
    const { message, lineno, colno } = error as Error & Position;
    const location = lineno ? { file, line: lineno, column: colno ?? 1 } : source.locate(text.trimEnd().length);
    const reason =
      error instanceof RangeError
        ? `nesting is over the limit of ${MAX_NESTING} levels`
        : error instanceof TypeError
          ? 'a tag is not complete'
          : message.replace(/^parse\w+: /, '').replace(/^(unexpected token).*/s, '$1');
    const remedy = 'Close each tag and block. To keep "{{" as text, wrap it in {% raw %} and {% endraw %}.';
    throw new UserError(`invalid template: ${reason}`, remedy, location);
  }
}

/** An expression as the user wrote it, near enough for a message. */
export function spell(node: Expression): string {
  if (node.typename === 'Symbol') return node.value;
  if (node.typename === 'Filter') return `the result of ${node.name.value}`;
  if (node.typename !== 'LookupVal') return 'the value';
  const { val } = node;
  if (val.typename !== 'Literal') return `${spell(node.target)}[${spell(val)}]`;
  return `${spell(node.target)}${/^[a-z_]\w*$/i.test(String(val.value)) ? `.${String(val.value)}` : `[${JSON.stringify(val.value)}]`}`;
}
