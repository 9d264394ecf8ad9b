// The container of every test pod. It answers on the ports that it is given, and calls what its parent asks it to.
import { Agent, createServer, get } from 'node:http';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { clearTimeout, setTimeout } from 'node:timers';
import { setTimeout as sleep } from 'node:timers/promises';

const [name, ...ports] = process.argv.slice(2);
const served = {};

for (const port of ports) {
  createServer({ keepAliveTimeout: 600_000 }, (request, reply) => {
    served[request.url] = (served[request.url] ?? 0) + 1;
    if (request.url === '/reset') request.socket.resetAndDestroy();
    else reply.writeHead(request.url === '/busy' ? 503 : 200).end(name);
  }).listen(Number(port));
}

/** Who answered, or "failed". */
function call(url, agent, seconds) {
  return new Promise((resolve) => {
    const request = get(url, { agent }, (reply) => {
      let body = '';
      reply.on('data', (chunk) => (body += chunk)).on('end', () => resolve(reply.statusCode === 200 ? body : 'failed'));
    });
    const timer = setTimeout(() => request.destroy(), seconds * 1000);
    request.on('error', () => resolve('failed')).on('close', () => (clearTimeout(timer), resolve('failed')));
  });
}

const streams = new Map();
const COMMANDS = {
  served: () => served,
  async count({ url, requests, atOnce = 4, seconds = 20, isReused = true }) {
    const [agent, counts] = [new Agent({ keepAlive: isReused }), {}];
    const work = async () => {
      while (requests-- > 0) {
        const outcome = await call(url, agent, seconds);
        counts[outcome] = (counts[outcome] ?? 0) + 1;
      }
    };
    await Promise.all(Array.from({ length: atOnce }, work));
    agent.destroy();
    return counts;
  },
  /** One request in flight, until `end`. */
  begin({ url, seconds = 3, pause = 50 }) {
    const [agent, stream] = [new Agent({ keepAlive: true }), { log: [], isOn: true }];
    stream.done = (async () => {
      for (; stream.isOn; await sleep(pause))
        stream.log.push({ by: await call(url, agent, seconds), at: performance.timeOrigin + performance.now() });
      agent.destroy();
    })();
    streams.set(url, stream);
  },
  log: ({ url }) => streams.get(url).log,
  async end({ url }) {
    const stream = streams.get(url);
    stream.isOn = false;
    await stream.done;
    return stream.log;
  },
};

process.on('message', async ({ id, command, options }) =>
  process.send({ id, result: await COMMANDS[command](options) }),
);
process.send({ id: 0 });
