import { chmodSync } from 'node:fs';

// tsc writes plain files, and npx sets the mode only the first time that it sees a folder.
chmodSync('dist/src/cli/main.js', 0o755);
