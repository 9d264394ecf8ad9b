import { UserError } from '../../../base/diagnostics.js';
import { isObject } from '../../../base/json.js';
import { unspelled } from '../../../base/spelled.js';
import { comparable, toText } from './runtime.js';
import type { Arithmetic, Expression } from './syntax.js';

type Operator = Arithmetic['typename'];

const OPERATIONS: Record<Operator, (a: number, b: number) => number> = {
  Add: (a, b) => a + b,
  Sub: (a, b) => a - b,
  Mul: (a, b) => a * b,
  Div: (a, b) => a / b,
  FloorDiv: (a, b) => Math.floor(a / b),
  Mod: (a, b) => a % b,
  Pow: (a, b) => a ** b,
};

export function toNumber(value: unknown): number {
  const number = typeof unspelled(value) === 'object' ? NaN : Number(value);
  if (Number.isNaN(number))
    throw new UserError('arithmetic needs numbers', 'Convert the value with `| int` or `| float`.');
  return number;
}

export function calculate(operator: Operator, left: unknown, right: unknown): number | string {
  if (operator === 'Add' && (typeof left === 'string' || typeof right === 'string')) {
    return toText(left, 'the left side of +') + toText(right, 'the right side of +');
  }
  return OPERATIONS[operator](toNumber(left), toNumber(right));
}

function isProduct(node: Expression): node is Arithmetic {
  return ['Mul', 'Div', 'FloorDiv', 'Mod'].includes(node.typename);
}

/** The parser gives `*`, `/`, `//` and `%` a level each, which would make `n * 30 // 100` zero. They run left to right. */
export function leftToRight(node: Arithmetic): Arithmetic {
  if (!isProduct(node) || !isProduct(node.right)) return node;
  const right = leftToRight(node.right);
  const left = { typename: node.typename, left: node.left, right: right.left };
  return { typename: right.typename, left, right: right.right };
}

export function compare(operator: string, left: unknown, right: unknown): boolean {
  const [a, b] = comparable(left, right) as [number, number];
  /* eslint-disable eqeqeq -- in Nunjucks, "1" == 1, which suits labels */
  if (operator === '==') return a == b;
  if (operator === '!=') return a != b;
  /* eslint-enable eqeqeq */
  if (operator === '===') return a === b;
  if (operator === '!==') return a !== b;
  if (operator === '<') return a < b;
  if (operator === '>') return a > b;
  return operator === '<=' ? a <= b : a >= b;
}

export function contains(container: unknown, item: unknown): boolean {
  if (Array.isArray(container)) return container.some((one) => compare('===', one, item));
  if (typeof container === 'string') return container.includes(toText(item, 'the left side of "in"'));
  if (isObject(container))
    return [item, unspelled(item)].some((key) => Object.hasOwn(container, toText(key, 'the left side of "in"')));
  throw new UserError('"in" needs a list, a map or text on its right', 'Check the value.');
}
