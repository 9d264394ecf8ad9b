import { spawnSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/files.js';
import { freePort } from '../support/processes.js';
import { COMMAND, fleetmoor, GIT_ENV } from '../support/tools.js';
import { blocksIn, PAGES, textOf } from './pages.js';

const MARK = '<<next>>';
const has = (program) => spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;

/** A command goes on while a quote is open. What follows is its output. */
function stepsIn(page) {
  return blocksIn(page, 'console')
    .flatMap((block) => block.split(/^\$ /m).slice(1))
    .map((text) => /^((?:[^'\n]|'[^']*')*)\n([^]*)$/.exec(text).slice(1));
}

/** A line of three dots stands for any lines, and a commit's id for any other. */
function patternOf(output) {
  const exact = output.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${exact.replace(/^\\\.\\\.\\\.\n/gm, '[^]*').replace(/\b[0-9a-f]{12}\b/g, '[0-9a-f]{12}')}$`);
}

const canRun = process.env.REQUIRE_TOOLS || ['bash', 'perl', 'openssl', 'curl'].every(has);

test.skipIf(!canRun).each(PAGES.filter((page) => stepsIn(page).length > 0))(
  'the commands of %s print what it says',
  async (page) => {
    const [cwd, bin, steps, port] = [scratch(), scratch(), stepsIn(page), await freePort()];
    symlinkSync(COMMAND, join(bin, 'fleetmoor'));
    symlinkSync(resolve('examples'), join(cwd, 'examples'));
    const script = [
      'exec 2>&1',
      "trap 'kill $(jobs -p) 2>/dev/null' EXIT",
      ...steps.flatMap(([command]) => [command.replaceAll('8443', port), `printf '${MARK}'`]),
    ];
    const env = { ...GIT_ENV, PATH: [bin, dirname(process.execPath), GIT_ENV.PATH].join(delimiter), TMPDIR: scratch() };
    const outputs = spawnSync('bash', ['-c', script.join('\n')], { cwd, env, encoding: 'utf8' }).stdout.split(MARK);
    for (const [index, [command, output]] of steps.entries())
      expect(outputs[index], command).toMatch(patternOf(output));
  },
);

test('each command and flag that the manual names is one, and the reference names every flag', () => {
  const help = (...words) => fleetmoor([...words, '--help']).stdout;
  const namesIn = (text) =>
    [...(text.split('Commands:')[1] ?? '').matchAll(/^ {2}([a-z]+)/gm)]
      .map(([, name]) => name)
      .filter((name) => name !== 'help');
  const helps = new Map(namesIn(help()).map((name) => [name, help(name)]));
  helps.set(
    'rollout',
    namesIn(helps.get('rollout'))
      .map((verb) => help('rollout', verb))
      .join(''),
  );
  for (const page of PAGES) {
    for (const [whole, name, rest] of textOf(page).matchAll(/(?:`|\$ |npx )fleetmoor ([a-z]+)([^`\n|>]*)/g)) {
      expect([...helps.keys()], `${page}: ${whole}`).toContain(name);
      for (const flag of rest.match(/--[a-z-]+/g) ?? []) expect(helps.get(name), `${page}: ${whole}`).toContain(flag);
    }
  }
  const flags = new Set([...helps.values()].flatMap((text) => text.match(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm)));
  const reference = textOf('docs/commands.md') + textOf('docs/rollout.md');
  expect([...flags].filter((flag) => !reference.includes(flag) && !['--help', '--version'].includes(flag))).toEqual([]);
});

test.each(PAGES)('each link of %s leads somewhere', (page) => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...textOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
