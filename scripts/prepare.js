// Installing a Git URL with --global, npm passes that flag on to the step that should fetch the compiler. That step then
// fetches nothing, and without --install-links it also replaces the package with a link to a temporary folder.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import process from 'node:process';

if (!existsSync('node_modules/typescript')) {
  if (process.env.npm_config_global === 'true' && process.env.npm_config_install_links !== 'true') {
    process.stderr.write('To install Fleetmoor globally from Git or from a fresh clone, add --install-links.\n');
    process.exit(1);
  }
  execSync('npm ci --global=false --location=project --prefix=. --include=dev --ignore-scripts', { stdio: 'inherit' });
}
