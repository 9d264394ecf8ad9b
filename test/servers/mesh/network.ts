import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';

export const ROUTER = '10.0.0.1';

export const run = (program, args, input) => execFileSync(program, args, { input, encoding: 'utf8', stdio: 'pipe' });

/** Answers for A records alone, by the asker's address. */
async function startResolver(lookUp) {
  const socket = createSocket('udp4').on('message', (query, asker) => {
    const labels = [];
    let at = 12;
    for (; query[at] > 0; at += query[at] + 1) labels.push(query.toString('latin1', at + 1, at + 1 + query[at]));
    const address = lookUp(labels.join('.').toLowerCase(), asker.address);
    const isAnswered = address && query.readUInt16BE(at + 1) === 1;
    const header = [query[0], query[1], 0x85, address ? 0x80 : 0x83, 0, 1, 0, isAnswered ? 1 : 0, 0, 0, 0, 0];
    const record = isAnswered ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 30, 0, 4, ...address.split('.').map(Number)] : [];
    socket.send(
      Buffer.concat([Buffer.from(header), query.subarray(12, at + 5), Buffer.from(record)]),
      asker.port,
      asker.address,
    );
  });
  await once(socket.bind(53, ROUTER), 'listening');
  return socket;
}

/**
 * Stands in for kube-proxy, the load balancers, DNS and the wires between clusters. A cluster reaches another only at a
 * public address. Each has `range`, `services` and `outage`.
 */
export async function startNetwork(clusters) {
  if (!process.env.FLEETMOOR_MESH_ROUTER) throw new Error('Use `npm run test:mesh`, which makes a network namespace.');
  run('ip', ['address', 'replace', `${ROUTER}/32`, 'dev', 'lo']);
  run('ip', ['route', 'replace', 'default', 'dev', 'lo']);
  const names = new Map();
  const resolver = await startResolver((name, asker) => {
    const cluster = clusters.find(({ prefix }) => asker.startsWith(`${prefix}.`));
    return cluster?.services.find(({ host }) => host === name)?.address ?? names.get(name);
  });

  function forwarding({ prefix, services }) {
    return services.flatMap(({ address, publicAddress, ports }) =>
      ports
        .filter(({ targets }) => targets.length > 0)
        .flatMap(({ port, targets }) => {
          const choice = targets.map(([ip, to], index) => `${index} : ${ip} . ${to}`).join(', ');
          const action = `tcp dport ${port} dnat ip addr . port to numgen inc mod ${targets.length} map { ${choice} }`;
          return [
            `ip saddr ${prefix}.0.0/16 ip daddr ${address} ${action}`,
            ...(publicAddress ? [`ip daddr ${publicAddress} ${action}`] : []),
          ];
        }),
    );
  }

  function filtering({ prefix, outage }) {
    const verdict = outage === 'silent' ? 'drop' : 'meta l4proto tcp reject with tcp reset';
    return outage ? ['saddr', 'daddr'].map((side) => `ip ${side} ${prefix}.0.0/16 ${verdict}`) : [];
  }

  function update() {
    const refuse = 'meta l4proto tcp reject with tcp reset';
    const within = clusters.map(({ prefix }) => `ip saddr ${prefix}.0.0/16 ip daddr ${prefix}.0.0/16 accept`);
    const chains = {
      'nat hook prerouting priority -100': clusters.flatMap(forwarding),
      'filter hook forward priority 0': [...clusters.flatMap(filtering), 'ct status dnat accept', ...within, refuse],
      'filter hook input priority 0': clusters.flatMap(filtering).map((rule) => `iifname != "lo" ${rule}`),
    };
    const text = Object.entries(chains).map(
      ([type, rules], index) => `chain c${index} {\ntype ${type};\n${rules.join('\n')}\n}`,
    );
    run('nft', ['-f', '-'], `flush ruleset\ntable ip fleet {\n${text.join('\n')}\n}\n`);
  }

  /** The address of a name outside the clusters, from a range that is reserved for documentation. */
  function publish(name) {
    if (/^[\d.]+$/.test(name)) return name;
    if (!names.has(name)) names.set(name, `203.0.113.${names.size + 1}`);
    return names.get(name);
  }

  return { update, publish, names, stop: () => once(resolver.close(), 'close') };
}
