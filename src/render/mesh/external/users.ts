import { unique } from '../../../base/collections.js';
import type { ExternalService } from '../../../model/fleet.js';

// Who may use an ExternalService.

export interface Account {
  readonly namespace: string;
  readonly account: string;
}

/** Undefined if it names none, so that any in its namespaces may. */
export function accountsOf({ namespace: own = '', spec }: ExternalService): Account[] | undefined {
  return spec.consumer.accounts?.map((written) => {
    const [account = '', namespace = own] = written.split('/').reverse();
    return { namespace, account };
  });
}

export function namespacesOf(binding: ExternalService): string[] {
  const ofAccounts = accountsOf(binding)?.map(({ namespace }) => namespace);
  return unique(binding.spec.consumer.namespaces ?? ofAccounts ?? [binding.namespace ?? '']).sort();
}

export function mayUse(binding: ExternalService, { namespace, account }: Account): boolean {
  const isNamed = accountsOf(binding)?.some((one) => one.namespace === namespace && one.account === account);
  return namespacesOf(binding).includes(namespace) && (isNamed ?? true);
}
