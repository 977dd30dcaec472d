import { parse as parseQuery } from 'node:querystring';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { fromForm, fromQuery } from '../../src/form/index.js';
import { withGate } from '../../src/index.js';
import { runs } from '../support/depth.js';

const FALLBACK = 'fallback' as never;
const REFUSED = 'refused';

/** Each gives the parsed data, or `REFUSED`. */
const readers = {
  fromForm: async (schema: z.ZodType, query: string) =>
    fromForm(schema).safeParse(new URLSearchParams(query)).data ?? REFUSED,
  fromQuery: async (schema: z.ZodType, query: string) =>
    fromQuery(schema).safeParse(parseQuery(query)).data ?? REFUSED,
  async adapter(schema: z.ZodType, query: string) {
    let input: unknown = REFUSED;
    const gate = withGate({ in: schema, out: z.void() }, (data) => void (input = data));
    const { status } = await toFetchHandler(gate)(new Request(`http://localhost/?${query}`));
    expect(status).toBe(input === REFUSED ? 400 : 204);
    return input;
  },
};

describe.each(Object.entries(readers))('%s', (_name, read) => {
  const readField = (a: z.ZodType, query: string) =>
    read(z.object({ q: z.string(), a }), `q=tea&${query}`);

  it.each<[string, z.ZodType]>([
    ['a=1&a=2', z.int()],
    ['a=1&a.x=2', z.int()],
    ['a[][x]=1', z.int()],
    ['a.x=1&a.x.y=2', z.int()],
    ['a=x&a=y', z.string()],
    ['a=x&a.b=y', z.string()],
    ['a=x&a=x', z.enum(['x'])],
    ['a=x&a.b=y', z.array(z.string())],
    ['a[].b=x', z.array(z.object({ b: z.string() }))],
    ['a[99999]=on', z.array(z.boolean())],
    ['a=abc', z.coerce.number()],
    ['a=Infinity', z.coerce.number()],
    ['a=1&a=2', z.coerce.number()],
    ['a=1&a.toString=2', z.coerce.number()],
    ['a=abc', z.coerce.date()],
    ['a=1.5', z.coerce.bigint()],
    ['a=abc', z.array(z.coerce.number())],
    ['a.min=1&a.min=2', z.object({ min: z.int() })],
    ['a.min=abc', z.object({ min: z.coerce.number() })],
    ['a=1&a.min=2', z.object({ min: z.int() })],
  ])('uses the fallback for %s (case %#)', async (query, field) => {
    expect(await readField(field.catch(FALLBACK), query)).toEqual({ q: 'tea', a: FALLBACK });
    expect(await readField(field.catch(FALLBACK).optional(), query)).toMatchObject({ a: FALLBACK });
    expect(await readField(field, query)).toBe(REFUSED);
  });

  it.each<[string, z.ZodType]>([
    ['a=0x10', z.coerce.number()],
    ['a=9007199254740993', z.coerce.number()],
    ['a=0x10', z.coerce.bigint()],
    ['a=03/01/2026', z.coerce.date()],
    ['a=1&a=2', z.coerce.date()],
    ['a=maybe', z.coerce.boolean()],
    ['a=x&a=y', z.coerce.string()],
    ['a=1&a.x=2', z.unknown()],
    ['a=1&a.x=2', z.preprocess(String, z.string())],
    ['a=1&a=2', z.union([z.int(), z.any()])],
    ['a=x&a.b=y', z.json()],
  ])('still refuses %s, which the field would misread (case %#)', async (query, field) => {
    expect(await readField(field.catch(FALLBACK), query)).toBe(REFUSED);
  });

  const Count = z.coerce.number().catch(0);
  const Text = z.coerce.string();
  const tagged = (shape: z.ZodRawShape) =>
    z.discriminatedUnion('tab', [z.object({ tab: z.literal('one'), ...shape })]);

  it.each<[string, z.ZodType]>([
    ['a=nope', z.union([z.coerce.boolean(), z.array(Count)])],
    ['a=x', z.union([z.array(z.coerce.number()), z.array(z.coerce.boolean())]).catch(FALLBACK)],
    [
      'a.n=1&a.n=2',
      z
        .object({ n: z.int() })
        .or(z.object({ n: z.coerce.string() }))
        .catch(FALLBACK),
    ],
    ['a.n=1&a.n=2', z.union([z.any(), z.object({ n: Count })])],
    ['a.tab=one&a.n=1&a.n=2', z.union([tagged({ n: Count }), tagged({ n: Text })])],
    ['a.tab=one&a.n=1&a.n=2', tagged({}).and(z.object({ n: Count }).or(z.object({ n: Text })))],
    ['a.n=1&a.n=2', z.object({ n: Count }).and(z.looseObject({}))],
    [
      'a.n=1&a.n=2',
      z
        .object({ n: z.int().optional() })
        .catch({})
        .and(z.object({ n: Text })),
    ],
  ])('still refuses %s, which another schema would get too (case %#)', async (query, field) => {
    expect(await readField(field, query)).toBe(REFUSED);
  });

  it('uses a fallback in a union or an intersection if only one schema gets the value', async () => {
    const Tab = z.discriminatedUnion('tab', [
      z.object({ tab: z.literal('one'), n: z.coerce.string() }),
      z.object({ tab: z.literal('two'), n: Count }),
    ]);
    expect(await read(Tab, 'tab=two&n=1&n=2')).toEqual({ tab: 'two', n: 0 });
    const both = z.object({ q: z.string() }).and(z.object({ n: Count }));
    expect(await read(both, 'q=tea&n=1&n=2')).toEqual({ q: 'tea', n: 0 });
    const list = z.literal('all').or(z.array(Count));
    expect(await readField(list, 'a=1&a=x')).toEqual({ q: 'tea', a: [1, 0] });
  });

  it('does not extend a fallback to the next field', async () => {
    const schema = z.object({ a: z.int().catch(1), b: z.coerce.string() });
    expect(await read(schema, 'a=1&a=2&b=x&b=y')).toBe(REFUSED);
  });

  it('leaves it to Zod to call the fallback, once, with what was sent', async () => {
    const fallback = vi.fn(() => 1);
    await readField(z.int().catch(fallback), 'a=1&a=2');
    expect(fallback.mock.calls).toMatchObject([[{ input: ['1', '2'] }]]);
  });

  it('uses the fallback of the whole query', async () => {
    const schema = z.object({ page: z.int() }).catch({ page: 1 });
    expect(await read(schema, 'page=2&page=3')).toEqual({ page: 1 });
  });
});

it('never fails a query for a field under `.catch()`, or changes another field', async () => {
  const Range = z.object({ x: z.int(), y: z.coerce.number().optional() });
  const fields = fc.constantFrom<z.ZodType>(
    ...[z.int(), z.string(), z.email(), z.boolean(), z.stringbool(), z.date(), z.bigint()],
    ...[z.enum(['abc', 'on']), z.coerce.number(), z.coerce.bigint(), z.int().or(z.literal('on'))],
    ...[z.array(z.int()), z.set(z.string()), z.tuple([z.int(), z.int()]), z.array(z.boolean())],
    ...[Range, z.array(Range), z.record(z.string(), z.int()), z.int().nullish()],
  );
  const suffix = fc.constantFrom('', '', '', '[]', '.x', '[y]', '[0]', '[0].x', '[][x]', '[99999]');
  // None is a text that `z.coerce` would misread. The examples above have those.
  const text = fc.constantFrom('', '1', '7', 'on', 'abc', '1,5', '2026-03-01');
  const sent = fc.array(fc.tuple(suffix, text), { maxLength: 4 });
  const Others = z.object({ before: z.int(), after: z.array(z.string()), box: z.boolean() });
  const tally = { fallback: 0, read: 0, rescued: 0 };

  const property = fc.asyncProperty(fields, sent, async (field, pairs) => {
    const own = new URLSearchParams(pairs.map(([name, value]) => [`a${name}`, value]));
    const query = `before=1&${String(own)}&after=x&box=off`;
    for (const read of Object.values(readers)) {
      const data = await read(Others.extend({ a: field.catch(FALLBACK) }), query);
      const strict = await read(Others.extend({ a: field }), query);
      const others = { before: 1, after: ['x'], box: false };
      // `.catch()` changes nothing, except that a refusal becomes the fallback.
      expect(data).toEqual(strict === REFUSED ? { ...others, a: FALLBACK } : strict);
      expect(data).toMatchObject(others);
      tally[strict === REFUSED ? 'fallback' : 'read']++;
    }
    const decoded = fromForm(z.object({ a: field })).in.safeParse(own);
    if (!decoded.success) tally.rescued++;
  });
  await fc.assert(property, { seed: 5, numRuns: runs(2000) });
  expect(Math.min(...Object.values(tally))).toBeGreaterThan(50);
});
