import type * as Dagre from '@dagrejs/dagre';
import type { PageFlow, PageOutage } from '../shape.js';
import { html, svg } from './dom.js';

declare const dagre: typeof Dagre;

interface Box {
  readonly title: string;
  readonly place: string;
  readonly isDown: boolean;
  readonly width: number;
  readonly height: number;
  x?: number;
  y?: number;
}

interface Arrow {
  readonly share: number;
  readonly isLost: boolean;
  readonly about: string;
  readonly width: number;
  readonly height: number;
  readonly labelpos: 'c';
  points?: { x: number; y: number }[];
  x?: number;
  y?: number;
}

/** More cannot be read, and are slow to lay out. */
export const MOST_ARROWS = 120;

function drawBox({ title, place, isDown, width, height, x = 0, y = 0 }: Box): SVGElement {
  return svg(
    'g',
    { class: isDown ? 'down' : '' },
    svg('rect', { x: x - width / 2, y: y - height / 2, width, height, rx: 6 }),
    svg('text', { x, y: y - 7, 'font-weight': 600 }, title),
    svg('text', { x, y: y + 9 }, place),
  );
}

function drawArrow({ share, isLost, about, points = [], x = 0, y = 0 }: Arrow): SVGElement {
  const line = points.map((point, index) => `${index ? 'L' : 'M'}${point.x} ${point.y}`).join('');
  return svg(
    'g',
    { class: isLost ? 'edge down' : 'edge' },
    svg('title', {}, about),
    svg('path', { d: line, 'stroke-width': 1 + share / 50, 'stroke-linejoin': 'round', 'marker-end': 'url(#head)' }),
    svg('text', { x, y }, `${share}%`),
  );
}

/** A box for each service in each cluster, and an arrow for each share of a call. Flows come with their indexes. */
export function drawPicture(
  flows: readonly (readonly [number, PageFlow])[],
  outage: PageOutage | undefined,
): Element[] {
  const graph = new dagre.graphlib.Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 14, edgesep: 8, ranksep: 90, marginx: 8, marginy: 8 });
  const [boxes, arrows] = [new Map<string, Box>(), [] as Arrow[]];
  const isDown = (cluster: string): boolean => outage?.down.includes(cluster) ?? false;
  const boxOf = (title: string, cluster: string): string => {
    const [key, place] = [
      `${title} ${cluster}`,
      cluster ? `${cluster}${isDown(cluster) ? ' (down)' : ''}` : 'no endpoint',
    ];
    const box = boxes.get(key) ?? {
      title,
      place,
      isDown: !cluster || isDown(cluster),
      width: 24 + 7.5 * Math.max(title.length, place.length),
      height: 40,
    };
    boxes.set(key, box);
    graph.setNode(key, box);
    return key;
  };
  let drawn = 0;
  for (const [index, { caller, cluster, service, host, shares }] of flows) {
    if (arrows.length >= MOST_ARROWS) break;
    drawn++;
    const from = boxOf(caller === '*' ? 'any client' : caller, cluster);
    if (isDown(cluster)) continue;
    const parts = Object.entries(outage?.shares[index] ?? shares);
    const lost = Math.round(parts.reduce((left, [, share]) => left - share, 100));
    for (const [provider, share] of lost > 0 ? [...parts, ['', lost] as const] : parts) {
      const to = boxOf(service, provider);
      const arrow: Arrow = {
        share,
        isLost: !provider,
        about: `${from} calls ${host}: ${share}% to ${provider || 'no endpoint'}`,
        width: 36,
        height: 12,
        labelpos: 'c',
      };
      graph.setEdge(from, to, arrow, String(arrows.push(arrow)));
    }
  }
  if (boxes.size === 0) return [html('p', { class: 'quiet' }, 'None.')];
  dagre.layout(graph);
  const { width = 0, height = 0 } = graph.graph() as { width?: number; height?: number };
  const head = svg(
    'marker',
    {
      id: 'head',
      viewBox: '0 0 8 8',
      refX: 8,
      refY: 4,
      markerWidth: 9,
      markerHeight: 9,
      markerUnits: 'userSpaceOnUse',
      orient: 'auto',
    },
    svg('path', { d: 'M0 0L8 4L0 8z' }),
  );
  const picture = svg(
    'svg',
    { width, height, role: 'img', 'aria-label': arrows.map(({ about }) => about).join('. ') },
    head,
    ...arrows.map(drawArrow),
    ...[...boxes.values()].map(drawBox),
  );
  return drawn < flows.length
    ? [
        html(
          'p',
          { class: 'quiet' },
          `The first ${drawn} of ${flows.length} calls. Pick a service, or search for a cluster.`,
        ),
        picture,
      ]
    : [picture];
}
