// Preloaded into a render: its Nth change to the disk kills it, or finds the disk full, half-way through a write.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import process from 'node:process';

const { FAULT, AT } = process.env;
let calls = 0;
for (const name of FAULT === 'kill' ? ['writeFileSync', 'renameSync', 'rmSync', 'mkdirSync'] : ['writeFileSync']) {
  const real = fs[name];
  fs[name] = (path, ...rest) => {
    if (++calls < Number(AT)) return real(path, ...rest);
    if (name === 'writeFileSync') real(path, rest[0].slice(0, rest[0].length / 2));
    if (FAULT === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC', errno: -28, syscall: 'write' });
  };
}
syncBuiltinESMExports();
