import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import YAML from 'yaml';
import { fromPointer, valueAt } from '../../src/base/json.js';
import { withOwnCache } from '../support/releases.js';
import { parseAll, tryRender } from '../support/render.js';
import { checked } from '../support/review.js';
import { lacksHelm, lacksKustomize } from '../support/tools.js';

withOwnCache();

/** Maps match as subsets, and lists whole. */
function matches(want, got, unordered) {
  if (typeof want !== 'object' || want === null || typeof got !== 'object' || got === null) return want === got;
  if (Array.isArray(want) !== Array.isArray(got) || (Array.isArray(want) && want.length !== got.length)) return false;
  if (!Array.isArray(want) || !unordered)
    return Object.keys(want).every((key) => matches(want[key], got[key], unordered));
  return (
    want.length === 0 ||
    got.some((item, index) => matches(want[0], item, true) && matches(want.slice(1), got.toSpliced(index, 1), true))
  );
}

function check(want, files) {
  const label = `${want.cluster} ${want.kind}/${want.name}`;
  const found = [...files]
    .filter(([path]) => path.startsWith(`clusters/${want.cluster}/`))
    .map(([, text]) => ({ text, object: YAML.parse(text) }))
    .filter(({ object }) => object.kind === want.kind && object.metadata.name === want.name)
    .filter(({ object }) => (want.namespace ?? object.metadata.namespace) === object.metadata.namespace)
    .filter(({ object }) => (want.apiVersion ?? object.apiVersion) === object.apiVersion);
  expect(found, label).toHaveLength(want.absent ? 0 : 1);
  for (const { object, text } of found) {
    expect(matches(want.has ?? {}, object, want.unordered), `${label} is\n${text}`).toBe(true);
    for (const pointer of want.lacks ?? []) expect(valueAt(object, fromPointer(pointer)), label).toBeUndefined();
    for (const words of want.text ?? []) expect(text).toContain(words);
    expect(parseAll(text, '1.1')).toEqual([object]);
  }
}

async function checkFindings({ files, base, finds: { error = [], warning = [], noError = [], nothing = [] } }) {
  const { diagnostics, findings } = await checked(files, base && { ...files, ...base });
  const said = (...severities) =>
    [...diagnostics, ...findings]
      .flatMap(({ severity, message }) => (severities.includes(severity) ? message : []))
      .join('\n');
  for (const word of error) expect(said('error')).toContain(word);
  for (const word of warning) expect(said('error', 'warning')).toContain(word);
  for (const word of noError) expect(said('error')).not.toContain(word);
  for (const word of nothing) expect(said('error', 'warning')).not.toContain(word);
}

describe.each([
  'input',
  'placement',
  'mesh',
  'sync',
  'ordinary',
  'karmada',
  'findings',
  ...(lacksHelm || lacksKustomize ? [] : ['charts']),
])('%s', (suite) => {
  const { cases } = YAML.parse(readFileSync(`test/acceptance/cases/${suite}.yaml`, 'utf8'), {
    merge: true,
    maxAliasCount: -1,
  });

  test.each(cases)('$name', async (one) => {
    if (one.finds) return checkFindings(one);
    const { ok, errors, warnings, files } = await tryRender(one.files);
    expect(ok, errors).toBe(!one.error);
    for (const word of one.error ?? []) expect(errors).toContain(word);
    for (const word of one.warns ?? []) expect(warnings).toContain(word);
    for (const want of one.expect ?? []) check(want, files);
  });
});
