import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { withGate } from '../../../src/index.js';
import { callAsConsumer } from '../../support/adapters.js';
import { identity, issuesOf } from '../../support/gates.js';

const TOO_MANY = 'Too many items: the limit is 100000 list items or record keys in all';

const gateOf = (schema: z.ZodType) => withGate({ in: schema, out: z.void() }, () => {});

async function answerTo(schema: z.ZodType, input: unknown) {
  const result = await callAsConsumer(gateOf(schema))(input);
  return result.ok ? 'ok' : issuesOf(result)[0]!.message;
}

const refined = z.number().refine(Boolean);
const ones = (count: number) => Array<number>(count).fill(1);
const keys = (count: number) => Object.fromEntries(ones(count).map((one, at) => [`k${at}`, one]));

describe.each<[string, z.ZodType, (count: number) => unknown]>([
  ['a list of refined items', z.array(refined), ones],
  ['two lists together', z.array(z.array(refined)), (count) => [ones(9), ones(count - 11)]],
  ['a record of refined values', z.record(z.string(), refined), keys],
  ['checked items under a preprocess', z.preprocess(identity, z.array(z.number().min(1))), ones],
  ['a record under a `.catch()`', z.record(z.string(), z.number()).catch({}), keys],
  ['a list after a default', z.array(z.number()).default([]).pipe(z.array(z.int())), ones],
  ['items with a piped default', z.array(z.number().default(1).pipe(z.int())), ones],
  ['a refined catchall', z.object({}).catchall(refined), keys],
  ['a set', z.set(refined), (count) => new Set(Object.keys(keys(count)).map((_, at) => at + 1))],
  [
    'a list that cannot stop early',
    z.array(z.number()).refine(Boolean, { when: () => true }),
    ones,
  ],
])('%s', (_name, schema, make) => {
  it('may have 100,000 items behind an adapter, and no more', async () => {
    expect(await answerTo(schema, make(100_000))).toBe('ok');
    expect(await answerTo(schema, make(100_001))).toBe(TOO_MANY);
  });

  it('has no such limit in a direct call', () => {
    expect(gateOf(schema)(make(100_001)).ok).toBe(true);
  });
});

it.each<[string, z.ZodType]>([
  ['has a `.max()`', z.array(refined).max(200_000)],
  ['has only types to check under a preprocess', z.preprocess(identity, z.array(z.number()))],
  ['has no callback in its items', z.array(z.number()).refine(Boolean)],
])('has no limit for a list that %s', async (_name, schema) => {
  expect(await answerTo(schema, ones(100_001))).toBe('ok');
});

it("does not count an object's fields as the keys of a record", async () => {
  const Row = z.object({ a: refined, b: refined, extra: z.record(z.string(), refined) });
  const rows = Array.from({ length: 40_000 }, () => ({ a: 1, b: 1, extra: { k: 1 } }));
  expect(await answerTo(z.array(Row), rows)).toBe('ok');
});

it('counts a list each time that the input refers to it, but walks it once', async () => {
  let shared: unknown = ones(100);
  for (let level = 0; level < 100; level++) shared = { a: shared, b: shared };
  expect(await answerTo(z.array(refined), shared)).toBe(TOO_MANY);
  expect(await answerTo(z.object({}), shared)).toBe('ok');
});
