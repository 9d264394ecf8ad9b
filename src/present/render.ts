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
  // They keep themselves current, so only a file that nothing syncs yet needs a hand.
  const first = written.filter((path) => /^(argocd\/push\/hub|flux\/push\/_hub)\.yaml$/.test(path));
  for (const tool of first.map((path) => path.split('/')[0] ?? ''))
    lines.push(`Once this is pushed, apply the objects in ${out}/${tool}. From then on they keep themselves current.`);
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
