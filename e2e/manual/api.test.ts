import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { pastePage } from '../support/markdown.js';
import { runScript } from '../support/processes.js';

const PROGRAM = `
  import { PublicError, withGate } from 'r-gatekeeper';
  import { toAction } from 'r-gatekeeper/action';
  import * as z from 'zod';
  import { onError } from './on-error.js';

  const handlers = [
    () => { throw new PublicError('Sign in', { status: 401 }); },
    () => new Error('The database is down'),
    () => new PublicError('Try later', { status: 503 }),
    () => 'not a number',
  ];
  const gate = withGate({ in: z.int(), out: z.int() }, (at) => handlers[at]());
  for (const input of ['text', 0, 1, 2, 3]) await toAction(gate, { onError })(input);`;

it("logs the server's faults as errors with their stack, and the sender's as information", async () => {
  const program = join(pastePage('docs/api.md').folder, 'program.js');
  writeFileSync(program, PROGRAM);
  const { stdout } = await runScript(program);
  const entries = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const [INFO, ERROR] = [30, 50];
  expect(entries.map(({ level }) => level)).toEqual([INFO, INFO, ERROR, ERROR, ERROR]);
  expect(entries[2].err.stack).toMatch(/The database is down\n +at .*program\.js/);
});
