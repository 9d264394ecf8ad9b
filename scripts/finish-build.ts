import { chmodSync, copyFileSync } from 'node:fs';
import { bundle } from './bundler.js';

const PAGE = 'src/present/page/browser';
for (const name of ['body.html', 'style.css']) copyFileSync(`${PAGE}/${name}`, `dist/${PAGE}/${name}`);

await bundle({ index: 'node_modules/@kubernetes/client-node/dist/config.js' }, 'dist/src/clusters/live/client-node');

// tsc writes plain files, and npx sets the mode only the first time that it sees a folder.
chmodSync('dist/src/cli/main.js', 0o755);
