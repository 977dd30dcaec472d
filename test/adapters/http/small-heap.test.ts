import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';

// Each body goes to a real server, in a process whose heap has no room for a value for each part.

const [program] = buildSync({
  entryPoints: [join(import.meta.dirname, '../../support/awkward-server.ts')],
  bundle: true,
  minifyWhitespace: true,
  format: 'esm',
  platform: 'node',
  write: false,
}).outputFiles;

async function statusesOf(body: string, heapMb: number) {
  const args = [`--max-old-space-size=${heapMb}`, '--input-type=module', '-', body];
  const running = promisify(execFile)(process.execPath, args);
  running.child.stdin!.end(program!.text);
  return JSON.parse((await running).stdout);
}

it.each([
  ['a 12 MB file with no empty line before it', 400],
  ['12 MB of tiny files', 400],
  ['4 MB of plus signs', 204],
  ['4 MB of stray percent signs', 204],
  ['12 MB of tiny fields', 400],
  ['12 MB of percent escapes', 204],
  ['4 MB that is not UTF-8', 400],
  ['600 kB, a byte at a time', 204],
])('answers %s with a heap of 64 MB', async (body, status) => {
  expect(await statusesOf(body, 64)).toEqual([status, status]);
});

it('answers eight deeply nested bodies at once, in little more heap than their data needs', async () => {
  expect(await statusesOf('eight deep bodies', 280)).toEqual(Array(16).fill(204));
});
