import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bundle } from './bundler.js';

// After a build, `package-app.js guard|action FOLDER` makes a folder that runs with nothing installed.

interface App {
  /** Within the folder. */
  readonly code: string;
  readonly entries: Record<string, string>;
  readonly files: readonly string[];
}

const APPS: Readonly<Record<string, App>> = {
  guard: {
    code: 'dist',
    entries: { main: 'dist/webhook/command.js', 'folder-worker': 'dist/webhook/state/folder-worker.js' },
    files: ['policies/guard'],
  },
  action: {
    code: 'dist/action',
    entries: { main: 'dist/action/main.js' },
    files: ['action.yml', 'action/tools.sh', 'policies', 'dist/validators'],
  },
};

const [name = '', folder] = process.argv.slice(2);
const app = APPS[name];
if (!app || !folder) throw new Error('Usage: package-app.js guard|action FOLDER');

// A bundler cannot see through the lazy `require`.
const eagerYaml = "import * as library from 'yaml'; export const yaml = () => library;";
rmSync(join(folder, 'dist'), { recursive: true, force: true });
await bundle(app.entries, join(folder, app.code), new Map([[resolve('dist/src/base/yaml/library.js'), eagerYaml]]));
for (const path of ['LICENSE', ...app.files]) cpSync(path, join(folder, path), { recursive: true });
// That folder's code is bundled twice, so its packages' licences are known only there.
cpSync('dist/src/clusters/live/client-node/LICENSES.txt', join(folder, app.code, 'LICENSES-client-node.txt'));
const { version, license, type } = JSON.parse(readFileSync('package.json', 'utf8')) as Record<string, string>;
writeFileSync(
  join(folder, 'package.json'),
  `${JSON.stringify({ name: `fleetmoor-${name}`, version, license, type, private: true }, null, 2)}\n`,
);
