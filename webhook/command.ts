import { addGuardCommand } from '../src/cli/guard-command.js';
import { newProgram, runProgram } from '../src/cli/program.js';

// The command in the guard's image, which has no other.
const program = newProgram();
addGuardCommand(program);
await runProgram(program);
