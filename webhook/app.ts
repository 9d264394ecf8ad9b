import express, { type ErrorRequestHandler, type Express } from 'express';
import type { Logger } from 'pino';
import { describe } from '../src/model/identity.js';
import { MEBIBYTE } from '../src/model/limits.js';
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

export function createApp({ store, metrics, log, onDenial, notReady }: AppParts): Express {
  const app = express().disable('x-powered-by').disable('etag');

  app.post('/validate', express.json({ limit: MAX_REQUEST_BYTES, inflate: false }), ({ body }, response) => {
    const request = parseReview(body);
    // Read once, so that one decision sees one commit.
    const { state, problem } = store;
    if (!request)
      return void response.status(400).type('text').send('Expected an AdmissionReview of admission.k8s.io/v1.\n');
    if (!state) return void response.status(503).type('text').send('The desired state is not loaded yet.\n');
    const started = performance.now();
    const verdict = decide(request, state, Date.now());
    metrics.record(verdict, (performance.now() - started) / 1000);
    const message =
      problem && verdict.message
        ? `${verdict.message} The guard cannot read the newest output, so this may be out of date.`
        : verdict.message;
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify(toReview(request.uid, { ...verdict, message })));
    logVerdict(log, request, verdict);
    if (!verdict.allowed && !request.dryRun) onDenial(request, verdict);
  });

  app.get('/healthz', (_, response) => void response.type('text').send('ok\n'));
  app.get('/readyz', (_, response) => {
    const reason = store.state ? notReady() : (store.problem ?? 'the desired state is not loaded yet');
    const note = store.problem ? `ok, with the last good state: ${store.problem}` : 'ok';
    response
      .status(reason ? 503 : 200)
      .type('text')
      .send(`${reason ?? note}\n`);
  });
  app.get(
    '/metrics',
    async (_, response) => void response.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );

  // The parser's own message quotes the body, which may be a Secret.
  const refuse: ErrorRequestHandler = ({ status = 500 }: { status?: number }, _, response, next) => {
    if (response.headersSent) next();
    else
      response
        .status(status)
        .type('text')
        .send(status === 413 ? 'The request is over the limit of 8 MiB.\n' : 'The request cannot be read.\n');
  };
  return app.use(refuse);
}
