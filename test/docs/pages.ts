import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export const textOf = (page) => readFileSync(page, 'utf8');

/** Those whose fence says exactly this. */
export const blocksIn = (page, info) =>
  [...textOf(page).matchAll(/^```(.*)\n([^]*?)^```$/gm)].flatMap(([, said, text]) => (said === info ? text : []));

/** The cells of each row of the tables whose first column has this heading. */
export function rowsIn(page, heading) {
  const tables = textOf(page).match(/(^\|.*\n)+/gm) ?? [];
  const cellsOf = (table) =>
    table
      .trim()
      .split('\n')
      .map((row) =>
        row
          .split(/(?<!\\)\|/)
          .slice(1, -1)
          .map((cell) => cell.trim().replaceAll('\\|', '|')),
      );
  return tables.map(cellsOf).flatMap(([[first], , ...rows]) => (first === heading ? rows : []));
}

export const unquoted = (cell) => cell.replace(/^`|`$/g, '');
