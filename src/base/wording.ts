import { distance } from 'fastest-levenshtein';

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/** "a, b and c", cut short for a long list. */
export function listOf(names: readonly string[], most = 5): string {
  const shown = names.length > most ? [...names.slice(0, most - 1), `${names.length - most + 1} more`] : names;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1) ?? ''}`;
}

/** The known word that was most likely meant, if one is near enough. */
export function closestWord(word: string, known: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const letters = (text: string): string => text.split('').sort().join('');
  let best: { word: string; cost: number } | undefined;
  for (const candidate of known) {
    const meant = candidate.toLowerCase();
    const cost = distance(typed, meant);
    const near =
      cost <= Math.max(1, Math.floor(meant.length / 4)) ||
      (cost === 2 && letters(typed) === letters(meant)) ||
      (Math.min(typed.length, meant.length) >= 5 && (typed.startsWith(meant) || meant.startsWith(typed)));
    if (near && candidate !== word && (!best || cost < best.cost)) best = { word: candidate, cost };
  }
  return best?.word;
}

export function didYouMean(word: string, known: Iterable<string>): string | undefined {
  const closest = closestWord(word, known);
  return closest === undefined ? undefined : `Did you mean "${closest}"?`;
}
