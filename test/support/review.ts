import { expect } from 'vitest';
import { renderRevision } from '../../src/render/revisions.js';
import { diffFleets } from '../../src/review/diff/diff.js';
import { checkRendering } from '../../src/review/review.js';
import { writeFiles } from './files.js';

const run = (input) => renderRevision(writeFiles(Array.isArray(input) ? { 'fleet.yaml': input } : input), undefined);

/** Of a list of objects, or files by path. */
export async function renderingOf(input) {
  const { rendering, diagnostics } = await run(input);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return rendering;
}

export async function checked(input, base) {
  const earlier = base && { commit: '', state: 'rendered', rendering: await renderingOf(base) };
  const result = await checkRendering(await run(input), earlier);
  return { ...result, ids: result.findings.map(({ rule }) => rule) };
}

export const diffOf = async (base, head) => diffFleets(await renderingOf(base), await renderingOf(head));

/** Where some words first stand in a file. */
export const lineWith = (text, words) => text.split('\n').findIndex((line) => line.includes(words)) + 1;
