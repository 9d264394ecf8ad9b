import { parseDuration } from '../../../base/duration.js';
import type { Format } from './field.js';

// Kubernetes reads a schedule with robfig/cron, which refuses much that other libraries take, such as 7 for Sunday or "L".

interface Column {
  readonly least: number;
  readonly most: number;
  readonly names?: string;
}

const COLUMNS: readonly Column[] = [
  { least: 0, most: 59 },
  { least: 0, most: 23 },
  { least: 1, most: 31 },
  { least: 1, most: 12, names: 'jan feb mar apr may jun jul aug sep oct nov dec' },
  { least: 0, most: 6, names: 'sun mon tue wed thu fri sat' },
];

function isRange(text: string, { least, most, names = '' }: Column): boolean {
  const [whole, from, to = from, step = '1'] =
    /^(?:[*?](?:-[^/]*)?|([^-/]+)(?:-([^-/]+))?)(?:\/\+?(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || Number(step) === 0) return false;
  if (from === undefined || to === undefined) return true;
  const numberOf = (word: string): number => {
    const index = names.split(' ').indexOf(word.toLowerCase());
    return index >= 0 ? least + index : /^\+?\d+$/.test(word) ? Number(word) : NaN;
  };
  return least <= numberOf(from) && numberOf(from) <= numberOf(to) && numberOf(to) <= most;
}

function isSchedule(text: string): boolean {
  if (text.startsWith('@every ')) return !Number.isNaN(parseDuration(text.slice('@every '.length)));
  if (text.startsWith('@')) return /^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/.test(text);
  const parts = text.trim().split(/\s+/);
  return (
    parts.length === COLUMNS.length &&
    COLUMNS.every((column, index) => parts[index]?.split(',').every((range) => range === '' || isRange(range, column)))
  );
}

export const schedule: Format = {
  pattern: { test: isSchedule },
  help: 'Write minute, hour, day, month and weekday (0 to 6), like "30 4 * * 1", or a word like @daily. A zone goes in timeZone.',
};

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

export const timeZone: Format = { pattern: { test: isTimeZone }, help: 'Give a name such as Europe/Paris or Etc/UTC.' };
