import { once } from 'node:events';
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as tlsRequest, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import type { KubeConfig } from '@kubernetes/client-node';
import { type Json, type JsonObject, stringAt, toJsonText } from '../../base/json.js';

/** Why a call failed. `credential` and `forbidden` say nothing about the cluster's health. */
export type Failure = 'unreachable' | 'unconfigured' | 'credential' | 'forbidden' | 'missing' | 'conflict' | 'refused';

export class ApiError extends Error {
  constructor(
    readonly failure: Failure,
    message: string,
  ) {
    super(message);
  }
}

/** Undefined if the call fails, which goes to `note`. A fault of ours is still thrown. */
export function orNote<T>(reading: Promise<T>, note: (message: string) => void): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (!(error instanceof ApiError)) throw error;
    note(error.message);
    return undefined;
  });
}

const FAILURE_BY_STATUS: Readonly<Record<number, Failure>> = {
  401: 'credential',
  403: 'forbidden',
  404: 'missing',
  409: 'conflict',
};

function statusError(status: number, body: string): ApiError {
  let said: string | undefined;
  try {
    said = stringAt(JSON.parse(body), ['message']);
  } catch {
    // A proxy's error page says nothing of use.
  }
  const failure = FAILURE_BY_STATUS[status] ?? (status >= 500 ? 'unreachable' : 'refused');
  return new ApiError(
    failure,
    status === 401 ? 'the credential is refused or has expired' : (said ?? `HTTP ${status}`),
  );
}

function transportError(error: unknown, seconds: number): ApiError {
  const { code = '', name } = error as NodeJS.ErrnoException;
  if (name === 'AbortError' || name === 'TimeoutError')
    return new ApiError('unreachable', `no answer within ${seconds} s`);
  // A server that shows a certificate, or refuses ours, is up.
  if (/CERT|SSL|TLS|VERIFY|OSSL/.test(code)) return new ApiError('credential', `TLS failed (${code})`);
  return new ApiError('unreachable', `cannot connect (${code || name})`);
}

/**
 * JSON calls to one API server. client-node supplies the address and every kind of credential; its typed clients are
 * not used, because they drop the fields that they do not know.
 */
export class ApiClient {
  constructor(
    private readonly config: KubeConfig,
    private readonly seconds: number,
  ) {}

  get server(): string {
    return this.config.getCurrentCluster()?.server ?? '';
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
    const options: RequestOptions = {
      method,
      headers: { 'content-type': 'application/json', 'user-agent': 'fleetmoor', ...headers },
    };
    try {
      const overdue = once(AbortSignal.timeout(this.seconds * 1000), 'abort').then(() => Promise.reject(new Error()));
      await Promise.race([this.config.applyToHTTPSOptions(options), overdue]);
    } catch {
      // A credential helper's output may hold a token, so it is not shown.
      throw new ApiError('credential', 'the kubeconfig gives no credential; try its helper with kubectl');
    }
    let status: number, answer: string;
    try {
      const url = new URL(this.server.replace(/\/$/, '') + path);
      const call = (url.protocol === 'http:' ? plainRequest : tlsRequest)(url, {
        ...options,
        signal: AbortSignal.timeout(this.seconds * 1000),
      });
      call.end(body === undefined ? undefined : toJsonText(body));
      const [reply] = (await once(call, 'response')) as [IncomingMessage];
      call.on('error', () => undefined);
      [status, answer] = [reply.statusCode ?? 0, await text(reply)];
    } catch (error) {
      throw transportError(error, this.seconds);
    }
    if (status >= 300) throw statusError(status, answer);
    try {
      return JSON.parse(answer) as JsonObject;
    } catch {
      throw new ApiError('refused', 'the answer is not that of a Kubernetes API server');
    }
  }
}
