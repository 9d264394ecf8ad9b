import { readShipped } from '../base/files/shipped.js';
import { parseValues } from '../base/yaml/read.js';
import type { Allowance, Callers } from './allowances.js';

/** The data in `policies/guard`. */
export interface GuardPolicy {
  readonly syncTools: Callers;
  readonly pushTools: Callers;
  /** They may delete what they own. */
  readonly cleaners: readonly (Callers & { readonly kinds?: readonly string[] })[];
  /** The API server does not ask the guard about these, so they carry on while it is down. */
  readonly controlPlane: Callers;
  readonly managers: Readonly<Record<string, string>>;
  readonly autoscalers: Callers;
  readonly allowances: readonly Allowance[];
  readonly tracking: readonly string[];
}

let policy: GuardPolicy | undefined;

export function guardPolicy(): GuardPolicy {
  const read = (name: string): object => parseValues(readShipped(`policies/guard/${name}.yaml`))?.[0] as object;
  return (policy ??= { ...read('callers'), ...read('allowances') } as GuardPolicy);
}
