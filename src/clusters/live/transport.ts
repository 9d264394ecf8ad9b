import { once } from 'node:events';
import { type IncomingMessage, request as plainRequest } from 'node:http';
import { type RequestOptions, request as tlsRequest } from 'node:https';
import { isIP } from 'node:net';
import { text } from 'node:stream/consumers';
import { ApiError } from './errors.js';

export interface Reply {
  readonly status: number;
  readonly retryAfter?: string;
  readonly body: string;
}

export interface Exchange {
  readonly url: URL;
  readonly options: RequestOptions;
  readonly body?: string;
  readonly isProxied: boolean;
  readonly seconds: number;
}

/** A connection that the server closed, as it does when it restarts. */
export class Dropped extends ApiError {}

/** These happen before anything has left this machine. */
const LOCAL_FAULT =
  /^(ENOTFOUND|EAI_\w+|ENETUNREACH|ENETDOWN|EADDRNOTAVAIL|EMFILE|ENFILE|ENOBUFS|ENOMEM|EACCES|EPERM)$/;

class Overdue extends Error {}

/** `isUnderWay`: its name has been looked up, or the proxy has opened the way, so what follows is the cluster's doing. */
function failureOf(error: unknown, { isProxied, seconds }: Exchange, isUnderWay: boolean): ApiError {
  const { code = '', name, message } = error as NodeJS.ErrnoException;
  const silence = error instanceof Overdue ? `no answer within ${seconds} s` : undefined;
  if (isProxied && !isUnderWay) {
    // Its own words may quote the proxy's address, and so a password.
    const status = /^Bad response: (\d+)/.exec(message)?.[1];
    return new ApiError(
      'local',
      `the proxy does not lead there (${silence ?? (status ? `HTTP ${status}` : code || 'refused')})`,
    );
  }
  if (!isUnderWay && (silence ?? /^(ENOTFOUND|EAI_)/.test(code)))
    return new ApiError('local', `its name cannot be looked up here (${silence ?? code})`);
  if (silence) return new ApiError('unreachable', silence);
  // A server that shows a certificate, or refuses ours, is up.
  if (/CERT|SSL|TLS|VERIFY|OSSL|EPROTO|^HPE_/.test(code)) return new ApiError('credential', `TLS failed (${code})`);
  if (LOCAL_FAULT.test(code) || code.startsWith('ERR_'))
    return new ApiError('local', `this machine cannot connect (${code})`);
  return new (/^(ECONNRESET|EPIPE)$/.test(code) ? Dropped : ApiError)(
    'unreachable',
    `cannot connect (${code || name})`,
  );
}

/** One request and its answer. A failure says whether it was the cluster's. */
export async function exchange(call: Exchange): Promise<Reply> {
  const { url, options, body, isProxied, seconds } = call;
  let isUnderWay = !isProxied && isIP(url.hostname.replace(/^\[|\]$/g, '')) !== 0;
  let timer: NodeJS.Timeout | undefined;
  try {
    const request = (url.protocol === 'http:' ? plainRequest : tlsRequest)(url, options).on('error', () => undefined);
    // Through a proxy there is a socket only once the tunnel stands.
    request.once('socket', (socket) => {
      if (isProxied || request.reusedSocket) isUnderWay = true;
      else socket.once('lookup', (failed) => (isUnderWay = !(failed as Error | null)));
    });
    // An abort signal would not do: it is not heard before there is a socket.
    const overdue = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        reject(new Overdue());
        request.destroy();
      }, seconds * 1000);
    });
    const answer = async (): Promise<Reply> => {
      const [reply] = (await once(request.end(body), 'response')) as [IncomingMessage];
      return { status: reply.statusCode ?? 0, retryAfter: reply.headers['retry-after'], body: await text(reply) };
    };
    return await Promise.race([overdue, answer()]);
  } catch (error) {
    throw failureOf(error, call, isUnderWay);
  } finally {
    clearTimeout(timer);
  }
}
