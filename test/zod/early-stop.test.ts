import { expect, it } from 'vitest';
import * as z from 'zod';
import { canStopEarly } from '../../src/zod/early-stop.js';
import { callAsConsumer } from '../support/adapters.js';
import { withGate } from '../../src/index.js';
import { issuesOf } from '../support/gates.js';

const Row = z.object({ a: z.string(), b: z.string() });
const RefinedRow = z.object({ a: z.string().refine(Boolean), b: z.string() });

it.each<[z.ZodType, boolean]>([
  [z.union([z.instanceof(File), z.array(Row)]), true],
  [z.union([z.string().refine(Boolean), Row]), true],
  [z.union([z.string(), z.array(RefinedRow)]), false],
  [z.union([z.string(), z.array(Row).refine(Boolean)]), false],
  [z.array(RefinedRow).catch([]), false],
])('stops early in a union unless one branch has a callback and a container: %#', (schema, can) => {
  expect(canStopEarly(schema)).toBe(can);
});

it('does not collect the issues of every row beside a branch with a callback', async () => {
  const In = z.object({ rows: z.union([z.instanceof(File), z.array(Row)]) });
  const call = callAsConsumer(withGate({ in: In, out: z.void() }, () => {}));
  const issues = issuesOf(await call({ rows: Array.from({ length: 5000 }, () => ({})) }));
  expect(JSON.stringify(issues).length).toBeLessThan(20_000);
});
