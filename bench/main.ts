import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { charts } from './charts.js';
import { guard } from './guard.js';
import { help, kustomize, mesh, scale, standard, unique } from './render.js';
import { rollout } from './rollout.js';

const PARTS: Record<string, (dir: string) => unknown> = {
  help,
  standard,
  kustomize,
  unique,
  mesh,
  rollout,
  charts,
  guard,
  scale,
};
const wanted = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), 'fleetmoor-bench-'));

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model ?? 'an unknown processor'}\n`);
console.log('| What | Measured | Target |\n| --- | --- | --- |');
try {
  for (const [name, part] of Object.entries(PARTS).filter(([one]) => wanted.length === 0 || wanted.includes(one))) {
    mkdirSync(join(scratch, name));
    await part(join(scratch, name));
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
