import { expect, it } from 'vitest';
import { cappedProgram } from '../../support/capped-heap.js';

// Each body goes to a real server, in a process whose heap has no room for a value for each part.

const statusesOf = cappedProgram('awkward-server.ts');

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
