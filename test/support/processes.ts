import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

const running = new Set();

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A child that is ended with the test file at the latest. */
export function start(command, args, options = {}) {
  const child = spawn(command, args, {
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
    // The Go servers otherwise spend much of their time on garbage.
    env: { GOGC: '300', ...(options.env ?? { PATH: process.env.PATH }) },
  });
  const handle = {
    pid: child.pid,
    output: '',
    exited: once(child, 'close').then(([code]) => code),
    stop(signal = 'SIGKILL') {
      child.kill(signal);
      return handle.exited;
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (handle.output = (handle.output + chunk).slice(-200_000)));
  running.add(handle);
  return handle;
}

export async function stopAll() {
  await Promise.all([...running].map((handle) => handle.stop()));
  running.clear();
}

/** Waits for a condition outside a test's body, where `expect.poll` cannot be used. */
export async function until(check, describe = () => 'the condition never held') {
  for (const deadline = Date.now() + Number(process.env.PATIENCE_SECONDS ?? 120) * 1000; Date.now() < deadline;) {
    if (
      await Promise.resolve()
        .then(check)
        .catch(() => false)
    )
      return;
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  throw new Error(describe());
}
