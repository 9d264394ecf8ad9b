import type { PageObject } from '../shape.js';
import { html, paged } from './dom.js';

export function drawReplicas(
  workloads: readonly PageObject[],
  clusters: readonly string[],
  down: readonly string[],
  link: (object: PageObject) => HTMLElement,
): HTMLElement[] {
  const styleOf = (cluster: string): string => (down.includes(cluster) ? 'down' : '');
  const body = html('tbody', {});
  const more = paged(body, workloads, (workload) => {
    const counts = new Map(Object.entries(workload.replicas ?? {}));
    const cells = clusters.map((cluster) =>
      html('td', { class: styleOf(cluster) }, ...(counts.has(cluster) ? [String(counts.get(cluster))] : [])),
    );
    return html('tr', {}, html('th', { scope: 'row' }, link(workload)), ...cells);
  });
  const head = html(
    'tr',
    {},
    html('th', { scope: 'col' }, 'Workload'),
    ...clusters.map((cluster) => html('th', { scope: 'col', class: styleOf(cluster) }, cluster)),
  );
  const table = html(
    'div',
    { class: 'scrolls', tabindex: 0, role: 'region', 'aria-label': 'Replicas by cluster' },
    html('table', {}, html('thead', {}, head), body),
  );
  return workloads.length > 0 ? [table, more] : [more];
}
