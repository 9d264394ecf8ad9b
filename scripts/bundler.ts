import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';
import { unique } from '../src/base/collections.js';

/** Code by the id of a module, in place of any that is there. */
export type Modules = ReadonlyMap<string, string>;

function licenceOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<
    'name' | 'version' | 'license',
    string
  >;
  const texts = readdirSync(folder).flatMap((file) =>
    /^(licen[cs]e|notice)/i.test(file) ? readFileSync(join(folder, file), 'utf8') : [],
  );
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** Writes the entries with just the code that they reach, and the licences of the packages that it is from. */
export async function bundle(input: Record<string, string>, dir: string, modules: Modules = new Map()): Promise<void> {
  const { output } = await build({
    input,
    platform: 'node',
    // Nunjucks watches files with it, if it is asked to.
    external: ['chokidar'],
    logLevel: 'silent',
    plugins: [{ name: 'given', resolveId: (id) => (modules.has(id) ? id : null), load: (id) => modules.get(id) }],
    output: { dir, cleanDir: true, minify: true, keepNames: true },
  });
  const ids = output.flatMap((file) => (file.type === 'chunk' ? file.moduleIds : []));
  const packages = unique(
    ids.flatMap((id) => /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(id)?.[0] ?? []),
  ).sort();
  writeFileSync(join(dir, 'LICENSES.txt'), packages.map(licenceOf).join('\n\n----\n\n'));
}
