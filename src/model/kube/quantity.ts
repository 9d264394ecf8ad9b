import { memoizeRecent } from '../../base/collections.js';

export const QUANTITY_PATTERN = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:([KMGTPE])i|([numkMGTPE])|[eE]([+-]?\d{1,3}))?$/;

const DECIMAL_EXPONENTS: Readonly<Record<string, number>> = {
  n: -9,
  u: -6,
  m: -3,
  k: 3,
  M: 6,
  G: 9,
  T: 12,
  P: 15,
  E: 18,
};

function divideUp(amount: bigint, divisor: bigint): bigint {
  return (amount + divisor - 1n) / divisor;
}

/** A Kubernetes quantity in thousandths, rounded up as the API server does; undefined if it is not one. */
export function parseMillis(quantity: unknown): bigint | undefined {
  if (typeof quantity !== 'string' && typeof quantity !== 'number' && typeof quantity !== 'bigint') return undefined;
  return millisIn(String(quantity));
}

const millisIn = memoizeRecent((text): bigint | undefined => {
  const match = QUANTITY_PATTERN.exec(text.trim());
  if (!match) return undefined;
  const [, sign, whole = '', fraction = '', binary, decimal, exponent] = match;
  const power = 3 - fraction.length + (decimal ? (DECIMAL_EXPONENTS[decimal] ?? 0) : Number(exponent ?? 0));
  const digits = BigInt(whole + fraction) * 1024n ** BigInt(binary ? 'KMGTPE'.indexOf(binary) + 1 : 0);
  const size = power >= 0 ? digits * 10n ** BigInt(power) : divideUp(digits, 10n ** BigInt(-power));
  return sign === '-' ? -size : size;
});

export function wholeUnits(millis: bigint): bigint {
  return divideUp(millis, 1000n);
}

/** Exactly, in the largest unit that leaves a whole number. */
export function formatMillis(millis: bigint): string {
  if (millis % 1000n !== 0n) return `${String(millis)}m`;
  let [amount, unit] = [millis / 1000n, ''];
  for (const larger of ['Ki', 'Mi', 'Gi', 'Ti']) {
    if (amount === 0n || amount % 1024n !== 0n) break;
    [amount, unit] = [amount / 1024n, larger];
  }
  return `${String(amount)}${unit}`;
}
