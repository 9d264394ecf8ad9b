import { once } from 'node:events';
import type { RequestListener } from 'node:http';
import { createServer, type Server } from 'node:https';
import { UserError } from '../src/base/diagnostics.js';
import { systemReason } from '../src/base/files/system-error.js';
import type { KeyPair } from './tls/provider.js';

/** Longer than the API server keeps an idle connection, so that it never writes to one that is being closed. */
const KEEP_ALIVE_MS = 100_000;
const REQUEST_MS = 30_000;
const CLOSE_MS = 10_000;

export async function listen(
  app: RequestListener,
  pair: KeyPair,
  port: number,
  host: string | undefined,
): Promise<Server> {
  const server = createServer(
    {
      ...pair,
      keepAliveTimeout: KEEP_ALIVE_MS,
      requestTimeout: REQUEST_MS,
      headersTimeout: REQUEST_MS,
      handshakeTimeout: REQUEST_MS,
    },
    app,
  );
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    throw new UserError(
      `cannot listen on port ${port}: ${systemReason(error) ?? 'the port or host is not valid'}`,
      'Give another --port or --host.',
    );
  }
  return server;
}

/** Lets the requests under way finish, for a while. */
export async function close(server: Server): Promise<void> {
  const closed = once(server.close(), 'close');
  const idle = setInterval(() => server.closeIdleConnections(), 50);
  const overdue = setTimeout(() => server.closeAllConnections(), CLOSE_MS);
  await closed;
  clearInterval(idle);
  clearTimeout(overdue);
}
