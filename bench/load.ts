import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'node:tls';

const CONNECTIONS = 16;

export type Send = (body: string) => Promise<string>;

/** Bare sockets, since a full HTTP client would take more of the machine than the server does. */
async function connection(port: number, ca: string): Promise<Send> {
  const socket = connect({ host: '127.0.0.1', port, ca }).setNoDelay().setEncoding('latin1');
  await once(socket, 'secureConnect');
  const waiting: ((reply: string) => void)[] = [];
  let unread = '';
  socket
    .on('error', () => undefined)
    .on('data', (chunk: string) => {
      unread += chunk;
      for (let head; (head = /content-length: (\d+)[^]*?\r\n\r\n/i.exec(unread));) {
        const end = head.index + head[0].length + Number(head[1]);
        if (unread.length < end) return;
        waiting.shift()?.(unread.slice(0, end));
        unread = unread.slice(end);
      }
    });
  return (body) =>
    new Promise((resolve) => {
      waiting.push(resolve);
      socket.write(
        `POST /validate HTTP/1.1\r\nhost: bench\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n${body}`,
      );
    });
}

export function connections(port: number, ca: string): Promise<Send[]> {
  return Promise.all(Array.from({ length: CONNECTIONS }, () => connection(port, ca)));
}

/** Answers a second, and the share of them that deny. */
export async function flatOut(
  senders: readonly Send[],
  bodies: readonly string[],
  seconds: number,
): Promise<{ rate: number; denied: number }> {
  const deadline = performance.now() + seconds * 1000;
  let [sent, denied] = [0, 0];
  await Promise.all(
    senders.map(async (send) => {
      while (performance.now() < deadline)
        if ((await send(bodies[sent++ % bodies.length] ?? '')).includes('"allowed":false')) denied++;
    }),
  );
  return { rate: sent / seconds, denied: denied / sent };
}

/** Milliseconds for each request, sent on a fixed beat whether or not the earlier ones are answered. */
export async function steady(
  senders: readonly Send[],
  bodies: readonly string[],
  rate: number,
  goesOn: (seconds: number) => boolean,
): Promise<number[]> {
  const started = performance.now();
  const replies: Promise<number>[] = [];
  while (goesOn((performance.now() - started) / 1000)) {
    while (replies.length < ((performance.now() - started) * rate) / 1000) {
      const [send, at] = [senders[replies.length % senders.length] as Send, performance.now()];
      replies.push(send(bodies[replies.length % bodies.length] ?? '').then(() => performance.now() - at));
    }
    await sleep(1);
  }
  return Promise.all(replies);
}
