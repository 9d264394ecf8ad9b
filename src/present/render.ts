import { sum } from '../base/collections.js';
import { count } from '../base/wording.js';
import type { RenderToDiskResult } from '../render/render.js';
import { printable } from './diagnostics.js';

const MOST_LISTED = 20;

export function formatRendered({ clusters, written, removed }: RenderToDiskResult, out: string): string {
  const changes =
    written.length + removed.length === 0
      ? 'nothing changed'
      : `${count(written.length, 'file')} written, ${removed.length} removed`;
  const objects = count(sum(clusters.map((cluster) => cluster.objects)), 'object');
  const lines = [`Rendered ${objects} for ${count(clusters.length, 'cluster')} to ${out}: ${changes}.`];
  const tool = [...written, ...removed].map((path) => /^(argocd|flux)\//.exec(path)?.[1]).find(Boolean);
  if (tool) lines.push(`The sync tool's own objects changed: once this is pushed, apply those in ${out}/${tool}.`);
  return `${lines.join('\n')}\n`;
}

export function formatStale({ written, removed }: RenderToDiskResult, out: string): string {
  const stale = [...written.map((path) => `  write  ${path}`), ...removed.map((path) => `  remove ${path}`)];
  if (stale.length === 0) return `${out} is up to date.\n`;
  const more = stale.length > MOST_LISTED ? [`  and ${stale.length - MOST_LISTED} more`] : [];
  return printable(
    [`${out} is stale. \`fleetmoor render\` would:`, ...stale.slice(0, MOST_LISTED), ...more, ''].join('\n'),
  );
}
