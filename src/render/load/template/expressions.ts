import { UserError } from '../../../base/diagnostics.js';
import { child, isObject } from '../../../base/json.js';
import { Spelled } from '../../../base/spelled.js';
import { didYouMean } from '../../../base/wording.js';
import { applyFilter, testNamed } from './builtins.js';
import { calculate, compare, contains, leftToRight, toNumber } from './operators.js';
import {
  AlreadyReported,
  BROKEN,
  type Budget,
  Callable,
  isTrue,
  type Keywords,
  toText,
  type Variables,
} from './runtime.js';
import {
  type Arguments,
  type Body,
  type CallNode,
  type Expression,
  type Filter,
  type Lookup,
  type MacroParts,
  type Pair,
  spell,
  type Test,
} from './syntax.js';

/** What an expression needs from the statement that it is in. */
export interface Context {
  readonly scope: Variables;
  readonly budget: Budget;
  readonly global: (name: string) => unknown;
  readonly capture: (body: Body) => string;
  readonly macro: (parts: MacroParts) => Callable;
}

const MAY_BE_ABSENT = 'If it may be absent, test it with `is defined` or add `| default(...)`.';

function member(target: unknown, key: unknown): unknown {
  // A map's key has been read as kubectl reads it, unless it was in quotes.
  if (key instanceof Spelled) return member(target, String(key)) ?? member(target, key.valueOf());
  const name = toText(key, 'a key');
  if (typeof target !== 'string' && !Array.isArray(target)) return child(target, name);
  if (name === 'length') return target.length;
  return /^\d+$/.test(name) ? target[Number(name)] : undefined;
}

function undefinedValue(node: Expression, context: Context): UserError {
  let hint: string | undefined;
  if (node.typename === 'Symbol')
    hint = didYouMean(node.value, [...context.scope.names(), 'values', 'cluster', 'clusters']);
  if (node.typename === 'LookupVal') {
    const target = evaluateLeniently(node.target, context);
    if (target === undefined) return undefinedValue(node.target, context);
    hint = isObject(target) ? didYouMean(toText(evaluate(node.val, context), 'a key'), Object.keys(target)) : undefined;
  }
  return new UserError(`${spell(node)} is undefined`, hint ?? MAY_BE_ABSENT);
}

function lookUp({ target, val }: Lookup, context: Context): unknown {
  return member(evaluateLeniently(target, context), evaluate(val, context));
}

function variable(name: string, { scope, global }: Context): unknown {
  const holder = scope.holderOf(name);
  const value = holder ? holder.variables.get(name) : global(name);
  if (value === BROKEN) throw new AlreadyReported();
  return value;
}

export function keyName({ key }: Pair): string {
  if (key.typename === 'Symbol' || key.typename === 'Literal') return toText(key.value, 'a key');
  throw new UserError('a key must be a name or text', 'Put it in quotes.');
}

function entries(pairs: readonly Pair[], context: Context): [string, unknown][] {
  return pairs.map((pair) => [keyName(pair), evaluate(pair.value, context)]);
}

function argumentsOf(nodes: Arguments['children'], context: Context): [unknown[], Keywords] {
  const last = nodes.at(-1);
  if (last?.typename !== 'KeywordArgs') return [nodes.map((node) => evaluate(node, context)), new Map()];
  return [nodes.slice(0, -1).map((node) => evaluate(node, context)), new Map(entries(last.children, context))];
}

function call({ name, args }: CallNode, context: Context): unknown {
  const callee = name.typename === 'LookupVal' ? lookUp(name, context) : evaluate(name, context);
  if (callee instanceof Callable) return callee.call(...argumentsOf(args.children, context));
  throw new UserError(
    `${spell(name)} is not a macro, so it cannot be called`,
    'Templates reach data only, and no JavaScript. Use a filter.',
  );
}

function filter({ name: { value: name }, args }: Filter, context: Context): unknown {
  const [input, ...rest] = args.children as [Expression, ...Expression[]];
  const value = ['default', 'd', 'required'].includes(name)
    ? evaluateLeniently(input, context)
    : evaluate(input, context);
  // A fallback is read only when it is needed, so that it may itself be absent elsewhere.
  if ((name === 'default' || name === 'd') && value !== undefined && rest.length === 1) return value;
  const [given, keywords] = argumentsOf(rest, context);
  if (name !== 'required') return applyFilter(name, [value, ...given], keywords);
  if (value !== undefined && value !== null && value !== '') return value;
  throw new UserError(
    `${spell(input)} is required`,
    given.length > 0 ? toText(given[0], 'the message') : 'Give it a value.',
  );
}

function test({ left, right }: Test, context: Context): boolean {
  const name =
    right.typename === 'Literal' ? String(right.value) : spell(right.typename === 'FunCall' ? right.name : right);
  const value = name === 'defined' || name === 'undefined' ? evaluateLeniently(left, context) : evaluate(left, context);
  const [args] = argumentsOf(right.typename === 'FunCall' ? right.args.children : [], context);
  const run = testNamed(name);
  try {
    return run(value, ...args) === true;
  } catch {
    throw new UserError(`the test ${name} cannot take this value`, 'Check its type.');
  }
}

/** May give undefined, which only `default`, `required` and `is defined` accept. */
function evaluateLeniently(node: Expression, context: Context): unknown {
  const of = (operand: Expression): unknown => evaluate(operand, context);
  const { budget } = context;
  switch (node.typename) {
    case 'Literal':
      return node.value;
    case 'Symbol':
      return variable(node.value, context);
    case 'LookupVal':
      return lookUp(node, context);
    case 'Group':
      return node.children.map((inner) => evaluateLeniently(inner, context)).at(-1);
    case 'Array':
      return budget.charge(node.children.map(of));
    case 'Dict':
    case 'KeywordArgs':
      return budget.charge(Object.fromEntries(entries(node.children, context)));
    case 'FunCall':
      return budget.charge(call(node, context));
    case 'Filter':
      return budget.charge(filter(node, context));
    case 'Is':
      return test(node, context);
    case 'InlineIf':
      return isTrue(of(node.cond)) ? of(node.body) : node.else_ ? of(node.else_) : '';
    case 'And':
    case 'Or': {
      const left = of(node.left);
      return isTrue(left) === (node.typename === 'Or') ? left : of(node.right);
    }
    case 'Not':
      return !isTrue(of(node.target));
    case 'In':
      return contains(of(node.right), of(node.left));
    case 'Compare':
      return node.ops.every(({ type, expr }, index) =>
        compare(type, of(node.ops[index - 1]?.expr ?? node.expr), of(expr)),
      );
    case 'Concat':
      return budget.charge(toText(of(node.left), spell(node.left)) + toText(of(node.right), spell(node.right)));
    case 'Neg':
      return -toNumber(of(node.target));
    case 'Pos':
      return toNumber(of(node.target));
    case 'Capture':
      return budget.charge(context.capture(node.body));
    case 'Caller':
      return context.macro(node);
    default: {
      const { typename, left, right } = leftToRight(node);
      const result = calculate(typename, of(left), of(right));
      return typeof result === 'string' ? budget.charge(result) : result;
    }
  }
}

export function evaluate(node: Expression, context: Context): unknown {
  const value = evaluateLeniently(node, context);
  if (value === undefined) throw undefinedValue(node, context);
  return value;
}
