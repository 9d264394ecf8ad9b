import type { RequestOptions } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Json, type JsonObject, stringAt, toJsonText } from '../../base/json.js';
import { ApiError, type Failure } from './errors.js';
import { Dropped, exchange, type Reply } from './transport.js';

/** How to reach one API server. */
export interface Connection {
  readonly server: string;
  readonly isProxied: boolean;
  /** The agent and the credential for the next request. */
  options(): Promise<RequestOptions>;
}

const FAILURE_BY_STATUS: Readonly<Record<number, Failure>> = {
  401: 'credential',
  403: 'forbidden',
  404: 'missing',
  407: 'local',
  409: 'conflict',
  410: 'expired',
  429: 'throttled',
};

/** As in client-go. */
const MOST_RETRIES = 10;
const MOST_RETRIES_WHEN_DROPPED = 2;

function statusError({ status, body }: Reply): ApiError {
  let said: string | undefined;
  try {
    said = stringAt(JSON.parse(body), ['message']);
  } catch {
    // A load balancer's error page says nothing of use.
  }
  const failure = FAILURE_BY_STATUS[status] ?? (status >= 500 ? 'unreachable' : 'refused');
  return new ApiError(
    failure,
    status === 401 ? 'the credential is refused or has expired' : (said ?? `HTTP ${status}`),
  );
}

/** Undefined for an answer that stands. */
function secondsToWait({ status, retryAfter = '' }: Reply): number | undefined {
  if (/^\d+$/.test(retryAfter) && (status === 429 || status >= 500)) return Number(retryAfter);
  return status === 429 ? 1 : undefined;
}

/** JSON calls to one API server. client-node's typed clients are not used, because they drop the fields that they do not know. */
export class ApiClient {
  constructor(
    private readonly connection: Connection,
    private readonly seconds: number,
  ) {}

  get server(): string {
    return this.connection.server;
  }

  async get(path: string, accept = 'application/json'): Promise<JsonObject> {
    return this.send('GET', path, undefined, { accept });
  }

  /** Undefined if there is no such object. */
  async find(path: string): Promise<JsonObject | undefined> {
    try {
      return await this.get(path);
    } catch (error) {
      if (error instanceof ApiError && error.failure === 'missing') return undefined;
      throw error;
    }
  }

  async send(method: string, path: string, body?: Json, headers: Record<string, string> = {}): Promise<JsonObject> {
    if (!URL.canParse(this.server)) throw new ApiError('unconfigured', 'its context has no valid server');
    const reply = await this.withRetries(method, async () => {
      const given = await this.connection.options();
      const all = {
        'content-type': 'application/json',
        'user-agent': 'fleetmoor',
        ...(given.headers as object),
        ...headers,
      };
      return exchange({
        url: new URL(this.server.replace(/\/$/, '') + path),
        options: { ...given, method, headers: all },
        body: body === undefined ? undefined : toJsonText(body),
        isProxied: this.connection.isProxied,
        seconds: this.seconds,
      });
    });
    if (reply.status >= 300) throw statusError(reply);
    try {
      return JSON.parse(reply.body) as JsonObject;
    } catch {
      throw new ApiError('refused', 'the answer is not that of a Kubernetes API server');
    }
  }

  /** It waits as the server asks, for no longer in all than it would wait for an answer. */
  private async withRetries(method: string, attempt: () => Promise<Reply>): Promise<Reply> {
    for (let retries = 0, waited = 0; ; retries++) {
      const reply = await attempt().catch((error: unknown) => {
        if (!(error instanceof Dropped) || method !== 'GET' || retries >= MOST_RETRIES_WHEN_DROPPED) throw error;
      });
      if (!reply) continue;
      const seconds = secondsToWait(reply);
      if (seconds === undefined || retries >= MOST_RETRIES || (waited += seconds) > this.seconds) return reply;
      await sleep(seconds * 1000);
    }
  }
}
