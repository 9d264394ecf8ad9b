import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseValues } from '../../src/base/yaml/read.js';
import { withFields } from '../../src/clusters/membership/edit.js';
import { readFiles, toYaml, writeFiles } from '../support/files.js';
import { cluster, configMap, only, placed } from '../support/objects.js';
import { fleetmoor } from '../support/tools.js';

const head = (name) => `apiVersion: fleetmoor.dev/v1alpha1\nkind: Cluster\nmetadata: {name: ${name}}  # ours\n`;
const SPEC = { id: 'one', region: 'r', zones: ['a'], mesh: { network: 'net', gateway: { address: 'g' } } };

test.each([
  ['no spec', head('east')],
  ['no last line end', head('east').trimEnd()],
  [
    'a block',
    `${head('east')}spec:\n    # why\n    region: r # here\n    mesh:\n        network: net\n\n# after\nstatus: {}\n`,
  ],
  ['a nested block last', `${head('east')}spec:\n  mesh:\n    network: net\n---\n${head('west')}`],
  ['flow', `${head('west')}---\n${head('east')}spec: { region: r, mesh: {} }\n`],
  ['CRLF and a BOM', `\uFEFF${head('east')}spec:\n  region: r\n`.replaceAll('\n', '\r\n')],
  ['JSON', JSON.stringify(cluster('east'), null, 2)],
])('fields are added to a declaration with %s, and no byte is lost', (_, text) => {
  const edited = withFields({ name: 'east', file: 'a.yaml' }, text, { spec: SPEC });
  expect(parseValues(edited.replace('\uFEFF', '')).find(({ metadata }) => metadata.name === 'east').spec).toEqual(SPEC);
  expect(
    [...text].reduce((at, character) => (at < 0 ? at : edited.indexOf(character, at) + 1 || -1), 0),
  ).toBeGreaterThan(0);
  if (text.includes('\r')) expect(edited).not.toMatch(/[^\r]\n/);
});

test.each([
  ['a', `# All of them.\n\n# b is big\n${head('b')}---\n${head('c')}`],
  ['b', `# All of them.\n\n${head('a')}---\n${head('c')}`],
  ['c', `# All of them.\n\n${head('a')}---\n# b is big\n${head('b')}`],
])('unjoin %s leaves the rest of its file', (name, rest) => {
  const dir = writeFiles({
    'all.yaml': `# All of them.\n\n${head('a')}---\n# b is big\n${head('b')}---\n${head('c')}`,
  });
  expect(fleetmoor(['unjoin', name, dir]).status).toBe(0);
  expect(readFiles(dir)).toEqual({ 'all.yaml': rest });
});

test('unjoin says what is orphaned and who names the cluster', () => {
  const dir = writeFiles({
    'east.yaml': head('east'),
    'rest.yaml': toYaml([cluster('west'), ...placed([configMap('app')], only('east'))]),
  });
  const { stdout, stderr } = fleetmoor(['unjoin', 'east', dir, '--dry-run']);
  expect(stdout).toMatch(
    /unmanaged: ConfigMap default\/app[^]*ClusterPropagationPolicy configmap-app \(rest.yaml:\d+\)/,
  );
  expect(stderr).toContain('does not render');
  expect(existsSync(join(dir, 'east.yaml'))).toBe(true);
  fleetmoor(['unjoin', 'east', dir]);
  expect(existsSync(join(dir, 'east.yaml'))).toBe(false);
});

test('a Cluster from a template is left to the user', () => {
  const files = { 'all.yaml.njk': `{% for name in ["a", "b"] %}\n---\n${head('"{{ name }}"')}{% endfor %}` };
  const dir = writeFiles(files);
  expect(fleetmoor(['unjoin', 'a', dir])).toMatchObject({ status: 1, stderr: expect.stringContaining('by hand') });
  expect(readFiles(dir)).toEqual(files);
});
