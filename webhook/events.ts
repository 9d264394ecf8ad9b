import type { Logger } from 'pino';
import { stringAt } from '../src/base/json.js';
import type { ApiClient } from '../src/clusters/live/client.js';
import { GUARD_NAME } from '../src/model/guard.js';
import type { Verdict } from './decide.js';
import type { AdmissionRequest } from './review.js';

const WINDOW_MS = 60_000;
const MOST_PER_WINDOW = 60;
const LONGEST_MESSAGE = 1000;

/** Records a denial on its object. A controller that retries must not flood the API server, so repeats are dropped. */
export function denialRecorder(client: ApiClient, log: Logger): (request: AdmissionRequest, verdict: Verdict) => void {
  let window = { until: 0, seen: new Set<string>() };
  return ({ caller, object, oldObject, subResource, group }, { identity, message = '' }) => {
    const now = Date.now();
    if (now > window.until) window = { until: now + WINDOW_MS, seen: new Set() };
    const text = `Denied for ${caller.username}: ${message}`.slice(0, LONGEST_MESSAGE).toWellFormed();
    if (!identity || window.seen.has(text) || window.seen.size >= MOST_PER_WINDOW) return;
    window.seen.add(text);
    const { kind, name, namespace } = identity;
    const live = oldObject ?? object;
    const time = new Date(now).toISOString();
    const event = {
      metadata: { generateName: `${GUARD_NAME}.` },
      involvedObject: {
        apiVersion: subResource === 'scale' ? [group, 'v1'].filter(Boolean).join('/') : live?.apiVersion,
        kind,
        name,
        namespace,
        uid: stringAt(live, ['metadata', 'uid']),
      },
      type: 'Warning',
      reason: 'DriftDenied',
      message: text,
      source: { component: GUARD_NAME },
      firstTimestamp: time,
      lastTimestamp: time,
      count: 1,
    };
    client
      .send('POST', `/api/v1/namespaces/${namespace ?? 'default'}/events`, event)
      .catch((error: unknown) => log.warn({ error: String(error) }, 'cannot record an Event'));
  };
}
