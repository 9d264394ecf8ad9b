import type { RequestListener, ServerResponse } from 'node:http';
import express from 'express';
import type { Logger } from 'pino';
import { MEBIBYTE } from '../src/base/limits.js';
import { isProgram } from '../src/compare/allowances.js';
import { describe } from '../src/model/kube/identity.js';
import { decide, type Verdict } from './decide.js';
import type { Metrics } from './metrics.js';
import { type AdmissionRequest, parseReview, toReview } from './review.js';
import type { StateStore } from './state/store.js';

/** The API server takes 3 MiB for a write, and a review holds the object twice. */
const MAX_REQUEST_BYTES = 8 * MEBIBYTE;

export interface AppParts {
  readonly store: StateStore;
  readonly metrics: Metrics;
  readonly log: Logger;
  readonly onDenial: (request: AdmissionRequest, verdict: Verdict) => void;
  /** Why the guard should get no traffic, beyond its state; undefined if it may. */
  readonly notReady: () => string | undefined;
}

function logVerdict(
  log: Logger,
  { uid, caller, operation, subResource, dryRun }: AdmissionRequest,
  { allowed, reason, identity, fields, message }: Verdict,
): void {
  if (reason === 'unmanaged' || reason === 'trusted' || reason === 'no-drift') return;
  const entry = {
    uid,
    user: caller.username,
    operation,
    subResource,
    dryRun,
    object: identity && describe(identity),
    fields: fields?.slice(0, 20),
    allowed,
    reason,
  };
  if (reason === 'failure') log.error(entry, message);
  else log[reason === 'break-glass' ? 'warn' : 'info'](entry, allowed ? 'allowed' : 'denied');
}

function refuse(response: ServerResponse, status: number, reason: string): void {
  response.statusCode = status;
  response.setHeader('content-type', 'text/plain').end(`${reason}\n`);
}

function validator({ store, metrics, log, onDenial }: AppParts): RequestListener {
  const readJson = express.json({ limit: MAX_REQUEST_BYTES, inflate: false });
  const answer = async (body: unknown, response: ServerResponse, mayWait = true): Promise<void> => {
    const request = parseReview(body);
    // Read once, so that one decision sees one commit.
    const { state, problem, standingDown } = store;
    if (!request || !state) {
      if (request) refuse(response, 503, 'The desired state is not loaded yet.');
      else refuse(response, 400, 'Expected an AdmissionReview of admission.k8s.io/v1.');
      return;
    }
    const started = performance.now();
    const verdict = decide(request, state, Date.now());
    // The sync tool may be a commit ahead, and a controller acts at once on what that applies, such as a new autoscaler.
    if (!verdict.allowed && mayWait && isProgram(request.caller))
      return store.catchUp().then(() => answer(body, response, false));
    metrics.record(verdict, (performance.now() - started) / 1000);
    const message =
      problem && verdict.message
        ? verdict.message.replace(
            / instead\.|$/,
            '$& The guard cannot read the newest output, so this may be out of date.',
          )
        : verdict.message;
    response
      .setHeader('content-type', 'application/json')
      .end(
        JSON.stringify(
          toReview(request.uid, { ...verdict, message, ...(standingDown && { warnings: [standingDown] }) }),
        ),
      );
    logVerdict(log, request, verdict);
    if (!verdict.allowed && !request.dryRun) onDenial(request, verdict);
  };
  return (request, response) => {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- the parser takes a plain request too
    readJson(request, response, (unread?: { status?: number }) => {
      // The parser's own message quotes the body, which may be a Secret.
      if (unread?.status === 413) return refuse(response, 413, 'The request is over the limit of 8 MiB.');
      if (unread) return refuse(response, unread.status ?? 500, 'The request cannot be read.');
      answer((request as { body?: unknown }).body, response).catch(() => {
        log.error('a request could not be answered');
        if (!response.headersSent) refuse(response, 500, 'The request could not be answered.');
      });
    });
  };
}

export function createApp(parts: AppParts): RequestListener {
  const { store, metrics, notReady } = parts;
  const validate = validator(parts);
  const app = express().disable('x-powered-by').disable('etag').set('env', 'production');

  app.get('/healthz', (_, response) => void response.type('text').send('ok\n'));
  app.get('/readyz', (_, response) => {
    const reason = store.state ? notReady() : (store.problem ?? 'the desired state is not loaded yet');
    const note = store.problem
      ? `ok, with the last good state: ${store.problem}`
      : store.standingDown
        ? `ok, standing down. ${store.standingDown}`
        : 'ok';
    response
      .status(reason ? 503 : 200)
      .type('text')
      .send(`${reason ?? note}\n`);
  });
  app.get(
    '/metrics',
    async (_, response) => void response.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );

  // The router costs as much as a decision, so the one busy route goes round it.
  return (request, response) => {
    if (request.method === 'POST' && /^\/validate\/?(\?|$)/.test(request.url ?? '')) validate(request, response);
    else app(request, response);
  };
}
