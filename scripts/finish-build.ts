import { chmodSync, copyFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';
import { bundle } from './bundler.js';

const PAGE = 'src/present/page/browser';
for (const name of ['body.html', 'style.css']) copyFileSync(`${PAGE}/${name}`, `dist/${PAGE}/${name}`);

await bundle({ index: 'node_modules/@kubernetes/client-node/dist/config.js' }, 'dist/src/clusters/live/client-node');

// Loading some two hundred modules one by one would take a tenth of a render. Libraries stay where npm puts them.
await build({
  input: {
    main: 'dist/src/cli/main.js',
    'survey-worker': 'dist/src/render/write/survey-worker.js',
    'staging-worker': 'dist/src/render/write/staging-worker.js',
    'folder-worker': 'dist/webhook/state/folder-worker.js',
  },
  platform: 'node',
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  output: { dir: 'dist/cli', cleanDir: true },
});

// npx sets the mode only the first time that it sees a folder.
chmodSync('dist/cli/main.js', 0o755);
