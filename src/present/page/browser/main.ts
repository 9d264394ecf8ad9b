import type { PageData, PageObject, PageOutage } from '../shape.js';
import { button, byId, html, paged } from './dom.js';
import { drawPicture, MOST_ARROWS } from './picture.js';
import { drawReplicas } from './replicas.js';

async function unpacked(base64: string): Promise<PageData> {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return (await new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).json()) as PageData;
}

const given = JSON.parse(byId('data').textContent) as PageData | string;
const data = typeof given === 'string' ? await unpacked(given) : given;
const allClusters = data.regions.flatMap(({ clusters }) => clusters);
const [search, chosen] = [byId('search') as HTMLInputElement, byId('service') as HTMLSelectElement];
const switches = new Map<string, HTMLElement>();
let picked = '';

const currentOutage = (): PageOutage | undefined => data.outages[picked];
const matches = (text: string): boolean =>
  search.value
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.toLowerCase().includes(word));

function explainLink({ name, explanation }: PageObject): HTMLElement {
  return button(name, 'link', () => {
    byId('explanation').textContent = explanation;
    (byId('explain') as HTMLDialogElement).showModal();
  });
}

function showTraffic(): void {
  const flows = [...data.flows.entries()].filter(([, { caller, service, host, cluster }]) =>
    chosen.value
      ? caller === chosen.value || service === chosen.value
      : matches(`${caller} ${service} ${host} ${cluster}`),
  );
  byId('picture').replaceChildren(...drawPicture(flows, currentOutage()));
}

function showReplicas(): void {
  const workloads = data.objects.filter(
    ({ name, replicas }) => replicas && matches(`${name} ${Object.keys(replicas).join(' ')}`),
  );
  byId('replicas').replaceChildren(...drawReplicas(workloads, allClusters, currentOutage()?.down ?? [], explainLink));
}

function showLists(): void {
  const [findings, objects] = [html('ul', {}), html('ul', {})];
  byId('findings').replaceChildren(
    findings,
    paged(
      findings,
      data.findings.filter(({ text }) => matches(text)),
      ({ severity, text }) =>
        html('li', {}, html('b', { class: severity === 'error' ? 'bad' : '' }, `${severity}: `), text),
    ),
  );
  byId('objects').replaceChildren(
    objects,
    paged(
      objects,
      data.objects.filter(({ name }) => matches(name)),
      (object) => html('li', {}, explainLink(object)),
    ),
  );
}

function describeOutage({ verdict, isHarmful, sections }: PageOutage): HTMLElement[] {
  return [
    html('h3', { class: isHarmful ? 'bad' : '' }, `With the ${picked} down, ${verdict}.`),
    ...sections.map(({ title, lines }) =>
      html(
        'details',
        { open: '' },
        html('summary', {}, title),
        html('ul', {}, ...lines.map((line) => html('li', {}, line))),
      ),
    ),
    html(
      'p',
      { class: 'quiet' },
      `This is the first moment. For failover too: fleetmoor simulate --down ${picked.replace(' ', '=')}`,
    ),
  ];
}

function pick(key: string): void {
  picked = picked === key ? '' : key;
  const outage = currentOutage();
  const struck = new Set([picked, ...(outage?.down.map((name) => `cluster ${name}`) ?? [])]);
  for (const [own, node] of switches) {
    node.setAttribute('aria-pressed', String(own === picked));
    node.classList.toggle('down', struck.has(own));
  }
  byId('outage').replaceChildren(...(outage ? describeOutage(outage) : []));
  showTraffic();
  showReplicas();
}

function outageSwitch(scope: string, name: string): HTMLElement {
  const key = `${scope} ${name}`;
  const node = button(name, '', () => pick(key));
  node.setAttribute('aria-label', key);
  switches.set(key, node);
  return node;
}

const services = [
  ...new Set(data.flows.flatMap(({ caller, service }) => (caller === '*' ? [service] : [caller, service]))),
].sort();
document.title = `${data.name} · Fleetmoor`;
byId('name').textContent = data.name;
byId('totals').textContent =
  `Clusters ${allClusters.length} · Objects ${data.objects.length} · Services ${services.length} · Findings ${data.findings.length}`;
byId('regions').append(
  ...data.regions.map(({ name, clusters }) =>
    html(
      'div',
      { class: 'region' },
      name ? outageSwitch('region', name) : html('span', {}, 'No region'),
      ...clusters.map((cluster) => outageSwitch('cluster', cluster)),
    ),
  ),
);
byId('traffic').hidden = services.length === 0;
chosen.append(new Option('All services', ''), ...services.map((name) => new Option(name)));
if (data.flows.length > MOST_ARROWS) chosen.selectedIndex = 1;
chosen.addEventListener('change', showTraffic);
search.addEventListener('input', () => {
  if (search.value) chosen.value = '';
  showTraffic();
  showReplicas();
  showLists();
});
pick('');
showLists();
