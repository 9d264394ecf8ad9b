import { fromPointer, withoutValue, withValue } from '../../src/base/json.js';
import { DesiredState } from '../../src/compare/desired.js';
import { decide } from '../../webhook/decide.js';
import { parseReview } from '../../webhook/review.js';
import { review } from './guard.js';
import { cluster, fleet, placed } from './objects.js';
import { rendered } from './render.js';

const NOW = Date.parse('2027-01-31T12:00:00Z');
export const set = (base, pointer, value) =>
  value === undefined ? withoutValue(base, fromPointer(pointer)) : withValue(base, fromPointer(pointer), value);

/** The guard's rule for some objects, without a server. `live` is the first of them. */
export async function guarding(objects, guard = {}, clusterSpec) {
  const all = (await rendered([fleet({ guard }), cluster('east', clusterSpec), ...placed(objects)])).all('east');
  const state = new DesiredState(all, 'c0ffee');
  const live = all.find(({ kind, metadata }) => kind === objects[0].kind && metadata.name === objects[0].metadata.name);
  const ask = (sent, now = NOW) => decide(parseReview(sent), state, now);
  return { live, state, ask, edit: (pointer, value, more) => ask(review(live, set(live, pointer, value), more)) };
}
