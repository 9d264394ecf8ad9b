import { memoize } from '../base/collections.js';
import { isError } from '../base/diagnostics.js';
import { recordsNewHealth, withHealthOf } from '../model/observed.js';
import { isStaged } from '../model/rollout.js';
import { type Rendering, runStages } from '../render/pipeline.js';
import { dangersOf } from '../review/check/check.js';
import { type Holdings, withGenerated } from '../review/check/removals.js';
import { sparingFailover } from '../review/check/sparing.js';
import type { Finding } from '../review/finding.js';
import { checkOwnership } from './ownership.js';
import { type Provenance, type Sources, traceOutput } from './provenance.js';
import type { Published } from './published.js';
import type { Request } from './request.js';

export interface Clearance {
  readonly findings: readonly Finding[];
  readonly isForeign?: boolean;
  /** What is published now. Absent if it is another fleet's. */
  readonly holdings?: Holdings;
  /** What may be written. If the commit is refused and records a failover, that alone, on top of what is published. */
  readonly cleared?: Sources & { readonly rendering: Rendering };
}

async function dangersAgainst(published: Published, next: Rendering, earlier: Rendering): Promise<Finding[]> {
  const judge = async (rendering: Rendering): Promise<Finding[]> =>
    dangersOf(withGenerated(await published.holdings(rendering), earlier), rendering);
  const dangers = await judge(next);
  if (!dangers.some(isError) || !recordsNewHealth(next.fleet, earlier.fleet)) return dangers;
  return sparingFailover(dangers, await judge(runStages(withHealthOf(next.fleet, earlier.fleet)).attempt));
}

async function failoverAlone(
  { head, source }: Request,
  published: Published,
  earlier: Provenance['earlier'],
): Promise<Clearance['cleared']> {
  if (!earlier || !recordsNewHealth(head.fleet, earlier.rendering.fleet)) return undefined;
  const { rendering } = runStages(withHealthOf(earlier.rendering.fleet, head.fleet));
  if (!rendering || (await dangersAgainst(published, rendering, earlier.rendering)).some(isError)) return undefined;
  return { rendering, source: earlier.commit, health: source };
}

/**
 * The last gate. `isSound` is false if the commit has errors of its own. Over an output that `isHeld` by a rollout, it clears
 * only a commit that ends the staging. History is read only where a rule objects.
 */
export async function judge(
  request: Request,
  published: Published,
  isSound: boolean,
  isHeld: boolean,
): Promise<Clearance> {
  const { head, source } = request;
  const traceFrom = memoize((tip: string) => traceOutput(request, tip));
  const trace = async (): Promise<Provenance> =>
    published.commit && published.marker ? traceFrom(published.commit) : { isTraced: false };
  const ofOwnership = await checkOwnership(request, published, trace);
  if (ofOwnership.some(isError)) return { findings: ofOwnership, isForeign: true };
  if (isHeld && (!isSound || isStaged(head.fleet))) return { findings: ofOwnership };
  if (!isSound)
    return { findings: ofOwnership, cleared: await failoverAlone(request, published, (await trace()).earlier) };

  const holdings = await published.holdings(head);
  let dangers = dangersOf(holdings, head);
  const { earlier } = dangers.some(isError) ? await trace() : {};
  if (earlier) dangers = await dangersAgainst(published, head, earlier.rendering);
  const cleared = dangers.some(isError)
    ? await failoverAlone(request, published, isHeld ? undefined : earlier)
    : { rendering: head, source };
  return { findings: [...ofOwnership, ...dangers], holdings, cleared };
}
