import { printable } from './diagnostics.js';

function longestRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}

/** Within a code span nothing is markup, a link or a mention. All of a user's text goes through this or `block`. */
export function code(text: string, most = 400): string {
  const line = printable(text.length > most ? `${text.slice(0, most).toWellFormed()}…` : text).replace(
    /\s*\n\s*/g,
    ' ',
  );
  const fence = '`'.repeat(longestRun(line) + 1);
  return /^`|`$|^$/.test(line) ? `${fence} ${line} ${fence}` : `${fence}${line}${fence}`;
}

export function block(lines: readonly string[], language: string): string {
  const text = printable(lines.join('\n'));
  const fence = '`'.repeat(Math.max(3, longestRun(text) + 1));
  return `${fence}${language}\n${text}\n${fence}`;
}

export interface Section {
  readonly title: string;
  /** Each is kept or left out whole. */
  readonly items: readonly string[];
}

/** Room for a section's title and the note on what was left out. */
const SECTION_OVERHEAD = 120;

/** Sections in order, within a size in bytes. Each gets a fair part, and what a short one leaves goes to the others. */
export function fitSections(head: string, sections: readonly Section[], limit: number): string {
  const filled = sections.filter(({ items }) => items.length > 0);
  const sizeOf = (item: string): number => Buffer.byteLength(item) + 1;
  const kept = new Map<Section, number>();
  let room = limit - sizeOf(head) - filled.length * SECTION_OVERHEAD;
  const bySize = filled
    .map((section) => ({ section, size: section.items.reduce((total, item) => total + sizeOf(item), 0) }))
    .sort((a, b) => a.size - b.size);
  bySize.forEach(({ section }, index) => {
    let [allowed, count] = [room / (bySize.length - index), 0];
    for (const item of section.items) {
      if (sizeOf(item) > allowed) break;
      [allowed, room, count] = [allowed - sizeOf(item), room - sizeOf(item), count + 1];
    }
    kept.set(section, count);
  });
  const texts = filled.map((section) => {
    const shown = section.items.slice(0, kept.get(section));
    const rest = section.items.length - shown.length;
    return [
      `#### ${section.title}`,
      '',
      ...shown,
      ...(rest > 0 ? ['', `_${rest} more left out to fit. \`fleetmoor diff\` and \`fleetmoor check\` list all._`] : []),
    ]
      .join('\n')
      .trimEnd();
  });
  return `${[head, ...texts].join('\n\n')}\n`;
}
