import { type Diagnostic, Unreadable } from '../../base/diagnostics.js';
import { checkoutAround, repoPathOf } from '../../base/git/repo-folder.js';
import { Git } from '../../base/git/run.js';
import type { FleetSettings } from '../../model/fleet.js';
import { OUTPUT_MARKER, outputLocation } from '../../model/layout.js';

async function isIgnored(root: string, folder: string): Promise<boolean> {
  try {
    return (await new Git(root).ask('check-ignore', '--', `./${folder}/${OUTPUT_MARKER}`)) !== undefined;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return false;
  }
}

/** A warning if the output will be committed at one path, while the sync tool and the guard are sent to another. */
export async function checkAddress(out: string, settings: FleetSettings | undefined): Promise<Diagnostic[]> {
  const checkout = settings?.spec.git && checkoutAround(out);
  if (!settings?.spec.git || !checkout) return [];
  const { path } = outputLocation(settings.spec.git);
  if (checkout.below === repoPathOf(path) || (await isIgnored(checkout.root, checkout.below))) return [];
  return [
    {
      severity: 'warning',
      message: `the output is at ${checkout.below || '.'} in this Git repo, but the sync tool and the guard are told ${path}`,
      remedy: `Set git.path to ${checkout.below || '.'}. If \`publish\` writes the output for you, list this copy in .gitignore.`,
      location: settings.locate(['spec', 'git', 'path']),
    },
  ];
}
