import { expect, it } from 'vitest';
import { cappedProgram } from '../support/capped-heap.js';

const firstIssueOf = cappedProgram('large-input.ts');

it.each([
  ['empty rows in a direct call', 'expected string', 128],
  ['numbers with two refinements', 'limit is 100000', 128],
  ['numbers with an async refinement', 'limit is 100000', 128],
  ['a text that is split into rows', 'expected string', 128],
  ['such a text in a direct call', 'expected string', 128],
  ['refined texts in a queue', 'limit is 100000', 128],
  ['rows beside a check with `when`', 'limit is 100000', 128],
  ['as many refined numbers as the limit allows', 'Invalid input', 512],
  ['as many rows beside `when` as the limit allows', '', 512],
])('refuses %s ("%s") in a heap of %i MB', async (input, message, heapMb) => {
  expect(await firstIssueOf(input, heapMb)).toMatchObject({
    message: expect.stringContaining(message),
  });
});
