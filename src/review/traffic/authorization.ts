import { type Json, listAt, objectAt, stringAt, textsAt } from '../../base/json.js';
import { annotationsOf, type KubeObject } from '../../model/kube/identity.js';
import { DEFAULT_DOMAIN } from '../../render/mesh/services/topology.js';

/** Undefined where it depends on the request. */
type Maybe = boolean | undefined;

const all = (parts: readonly Maybe[]): Maybe =>
  parts.includes(false) ? false : parts.includes(undefined) ? undefined : true;
const any = (parts: readonly Maybe[]): Maybe =>
  parts.includes(true) ? true : parts.includes(undefined) ? undefined : false;

export interface Peer {
  readonly trustDomain: string;
  readonly namespace: string;
  readonly account: string;
}

function matchesText(pattern: string, text: string): boolean {
  if (pattern.startsWith('*')) return text.endsWith(pattern.slice(1));
  return pattern.endsWith('*') ? text.startsWith(pattern.slice(0, -1)) : pattern === text;
}

function matchesSource(
  source: Json | undefined,
  { trustDomain, namespace, account }: Peer,
  policy: KubeObject,
  ownDomain: string,
): Maybe {
  const tests: Readonly<Record<string, (pattern: string) => boolean>> = {
    // In a principal, the default domain stands for the server's own.
    principals: (pattern) =>
      matchesText(
        pattern.replace(new RegExp(`^${DEFAULT_DOMAIN}(?=/ns/)`), ownDomain),
        `${trustDomain}/ns/${namespace}/sa/${account}`,
      ),
    namespaces: (pattern) => matchesText(pattern, namespace),
    serviceaccounts: (pattern) =>
      (pattern.includes('/') ? pattern : `${policy.metadata.namespace ?? ''}/${pattern}`) === `${namespace}/${account}`,
    trustdomains: (pattern) => matchesText(pattern, trustDomain),
  };
  return all(
    Object.keys(objectAt(source, [])).map((field) => {
      const [patterns, name] = [textsAt(source, [field]), field.replace(/^not/, '').toLowerCase()];
      const test = Object.hasOwn(tests, name) ? tests[name] : undefined;
      return patterns.length === 0 || (test && patterns.some(test) !== field.startsWith('not'));
    }),
  );
}

function matchesPolicy(policy: KubeObject, peer: Peer, ownDomain: string): Maybe {
  return any(
    listAt(policy, ['spec', 'rules']).map((rule) => {
      const from = listAt(rule, ['from']).map((one) =>
        matchesSource(objectAt(one, ['source']), peer, policy, ownDomain),
      );
      const hasConditions = ['to', 'when'].some((key) => listAt(rule, [key]).length > 0);
      return all([from.length === 0 || any(from), !hasConditions || undefined]);
    }),
  );
}

/** Whether the AuthorizationPolicies of a server's pods let a caller in. */
export function isAdmitted(policies: readonly KubeObject[], peer: Peer, ownDomain: string): Maybe {
  const matching = (action: string): Maybe[] =>
    policies
      .filter(
        (policy) =>
          (stringAt(policy, ['spec', 'action']) ?? 'ALLOW') === action &&
          annotationsOf(policy)['istio.io/dry-run'] !== 'true',
      )
      .map((policy) => matchesPolicy(policy, peer, ownDomain));
  const [denied, allowed] = [any(matching('DENY')), matching('ALLOW')];
  const isAskedElsewhere = any(matching('CUSTOM')) !== false;
  return all([
    denied === undefined ? undefined : !denied,
    allowed.length === 0 || any(allowed),
    !isAskedElsewhere || undefined,
  ]);
}
