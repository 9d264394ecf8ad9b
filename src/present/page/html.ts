import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readShipped } from '../../base/files/shipped.js';
import { MEBIBYTE } from '../../base/limits.js';
import type { PageData } from './shape.js';

/** Each before those that import it. */
const MODULES = ['dom', 'picture', 'replicas', 'main'];

const readBuilt = (name: string): string => readShipped(`dist/src/present/page/browser/${name}`);

function layoutLibrary(): string {
  const folder = join(dirname(createRequire(import.meta.url).resolve('@dagrejs/dagre/package.json')), 'dist');
  const read = (name: string): string => readFileSync(join(folder, name), 'utf8');
  return `${read('dagre.min.js.LEGAL.txt')}\n${read('dagre.min.js').replace(/^\/\/# source.*/m, '')}`;
}

/** A page in one file cannot import, so its modules become one script. */
function ownScript(): string {
  return MODULES.map((name) => readBuilt(`${name}.js`).replace(/^import .*;$|^export (\{\};)?/gm, '')).join('\n');
}

/** A small page stays searchable as a file. */
const MOST_PLAIN_BYTES = MEBIBYTE;

/** JSON: the data, or a string with its gzip in base64. */
function packed(data: PageData): string {
  const text = JSON.stringify(data);
  return text.length > MOST_PLAIN_BYTES ? `"${gzipSync(text).toString('base64')}"` : text.replaceAll('<', '\\u003c');
}

/** Users' text is only in the JSON, where no "<" can end the element. The policy forbids all else, requests included. */
export function formatPage(data: PageData): string {
  const [style, script] = [readBuilt('style.css'), `${layoutLibrary()}\n${ownScript()}`].map((text) =>
    text.replace(/\r\n?/g, '\n'),
  ) as [string, string];
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${hash(style)}; script-src ${hash(script)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Fleetmoor</title>
<style>${style}</style>
${readBuilt('body.html')}
<script id="data" type="application/json">${packed(data)}</script>
<script type="module">${script}</script>
</html>
`;
}
