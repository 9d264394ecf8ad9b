/** Why a call failed. Only `unreachable` says anything about the cluster's health. `local` is a fault on the way to it. */
export type Failure =
  | 'unreachable'
  | 'local'
  | 'throttled'
  | 'unconfigured'
  | 'credential'
  | 'forbidden'
  | 'missing'
  | 'expired'
  | 'conflict'
  | 'refused';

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
