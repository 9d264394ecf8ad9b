import { isObject, listAt, stringAt, valueAt } from '../src/base/json.js';
import type { Caller } from '../src/compare/allowances.js';
import type { KubeObject } from '../src/model/kube/identity.js';

const ENVELOPE = { apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview' };
const OPERATIONS = ['CREATE', 'UPDATE', 'DELETE', 'CONNECT'] as const;

export interface AdmissionRequest {
  readonly uid: string;
  readonly operation: (typeof OPERATIONS)[number];
  readonly group: string;
  readonly kind: string;
  readonly resource: string;
  readonly subResource: string;
  readonly namespace: string;
  readonly name: string;
  readonly caller: Caller;
  readonly dryRun: boolean;
  readonly object?: KubeObject;
  readonly oldObject?: KubeObject;
}

export interface Reply {
  readonly allowed: boolean;
  readonly message?: string;
  readonly warnings?: readonly string[];
  readonly auditAnnotations?: Readonly<Record<string, string>>;
}

/** Undefined for a body that is no AdmissionReview v1. */
export function parseReview(body: unknown): AdmissionRequest | undefined {
  const request = valueAt(body, ['request']);
  const text = (...path: string[]): string => stringAt(request, path) ?? '';
  const operation = OPERATIONS.find((known) => known === text('operation'));
  const isReview = stringAt(body, ['apiVersion']) === ENVELOPE.apiVersion && stringAt(body, ['kind']) === ENVELOPE.kind;
  if (!isReview || !isObject(request) || !operation || !text('uid') || !text('kind', 'kind')) return undefined;
  const [object, oldObject] = [request.object, request.oldObject].map((one) =>
    isObject(one) ? (one as KubeObject) : undefined,
  );
  return {
    uid: text('uid'),
    operation,
    group: text('subResource') === 'scale' ? text('resource', 'group') : text('kind', 'group'),
    kind: text('kind', 'kind'),
    resource: text('resource', 'resource'),
    subResource: text('subResource'),
    // A Namespace's request carries its own name as its namespace, and that of a deletecollection has no name.
    namespace:
      text('kind', 'kind') === 'Namespace' && !text('kind', 'group')
        ? ''
        : text('namespace') || (stringAt(object ?? oldObject, ['metadata', 'namespace']) ?? ''),
    name: text('name') || (stringAt(object ?? oldObject, ['metadata', 'name']) ?? ''),
    caller: { username: text('userInfo', 'username'), groups: listAt(request, ['userInfo', 'groups']) as string[] },
    dryRun: request.dryRun === true,
    object,
    oldObject,
  };
}

/** A denial is an HTTP 200 too: to the API server, any other status is a failed call. */
export function toReview(uid: string, { allowed, message, warnings, auditAnnotations }: Reply): object {
  const status = allowed ? undefined : { code: 403, reason: 'Forbidden', message };
  return { ...ENVELOPE, response: { uid, allowed, status, warnings, auditAnnotations } };
}
