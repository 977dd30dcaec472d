import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { withGate } from '../../src/index.js';
import { callAsConsumer } from '../support/adapters.js';
import { errorOf, identity, pathsOf, raise, wrappers } from '../support/gates.js';

it("pins Zod's private `abortEarly` flag, and the gaps in it that the pre-check closes", () => {
  const count = (schema: z.ZodType, value: unknown) =>
    schema.safeParse(value, { abortEarly: true } as never).error!.issues.length;
  expect(count(z.array(z.string()), [1, 2, 3])).toBe(1);
  expect(count(z.array(z.number().min(9)), [1, 2, 3])).toBe(3);
  expect(count(z.record(z.string(), z.string()), { a: 1, b: 2, c: 3 })).toBe(3);
});

describe.each(wrappers)('failFast in $name', ({ wrap }) => {
  const gateOf = (schema: z.core.$ZodType) =>
    wrap({ in: schema, out: z.unknown() }, identity, { failFast: true });
  const small = z.number().min(9);

  it.each([
    ['an array', z.array(small), [9, 1, 2], [1]],
    ['an object', z.object({ a: small, b: small }), { a: 1, b: 1 }, ['a']],
    ['a record', z.record(z.string(), small), { a: 9, b: 1, c: 1 }, ['b']],
    ['a catchall', z.object({}).catchall(small), { a: 1, b: 1 }, ['a']],
    ["a tuple's rest", z.tuple([small], small), [9, 1, 1], [1]],
    ['a set', z.set(small).min(3), new Set([1, 2, 3]), []],
    ['a lazy schema', z.lazy(() => z.array(small)).optional(), [1, 1], [0]],
    ['zod/mini', mini.array(mini.number().check(mini.gte(9))), [1, 1], [0]],
  ])('stops at the first failed check in %s', async (_name, schema, value, path) => {
    expect(pathsOf(await gateOf(schema)(value))).toEqual([path]);
  });

  it('names the first field, even if only a callback finds it at fault', async () => {
    const schema = z.object({ a: z.number().refine((n) => n > 8), b: z.string() });
    expect(pathsOf(await gateOf(schema)({ a: 1, b: 1 }))).toEqual([['a']]);
    expect(pathsOf(await gateOf(schema)({ a: 9, b: 1 }))).toEqual([['b']]);
  });

  it('keeps every issue of that field', async () => {
    const schema = z.array(z.string().min(2).regex(/a/));
    expect(pathsOf(await gateOf(schema)(['', '']))).toEqual([[0], [0]]);
  });

  it('goes on after a record that a union or a catch recovers from', async () => {
    const record = z.record(z.string(), small);
    const schema = z.array(record.or(z.record(z.string(), z.coerce.string())).catch({}));
    expect(await gateOf(schema)([{ a: 1, b: 2 }, { a: 9 }])).toEqual({
      ok: true,
      data: [{ a: '1', b: '2' }, { a: 9 }],
    });
  });
});

it("calls a default's function on each parse, and leaves the user's schema as it was", () => {
  let next = 0;
  const schema = z.object({ id: z.number().default(() => ++next), a: z.email(), b: z.email() });
  const gate = withGate({ in: schema, out: schema }, identity, { failFast: true });
  const row = { a: 'a@example.com', b: 'b@example.com' };
  expect([gate(row), gate(row)]).toMatchObject([{ data: { id: 1 } }, { data: { id: 2 } }]);
  expect(schema.safeParse({ a: '', b: '' }).error!.issues).toHaveLength(2);
});

describe.each(wrappers)('stopping early, in $name', ({ wrap }) => {
  const Line = z
    .object({ id: z.int(), qty: z.int() })
    .refine((line) => line.qty > 0)
    .transform((line) => ({ ...line, seen: true }));
  const readers: [string, (line: { id: number }) => unknown][] = [
    ['a TypeError', (line) => line.id],
    ['a RangeError', (line) => new Date(line?.id).toISOString()],
    ['an error of its own', (line) => z.object({}).parse(line)],
  ];
  const few = [
    { id: 1, qty: 0 },
    { id: 2, qty: 1 },
  ];
  const ways = {
    failFast: (schema: z.ZodType) =>
      wrap({ in: schema, out: z.any() }, identity, { failFast: true })(few),
    'large input': (schema: z.ZodType) =>
      callAsConsumer(wrap({ in: schema, out: z.any() }, identity))([
        ...few,
        ...Array(400).fill(few[1]),
      ]),
  };

  describe.each(Object.entries(ways))('for %s', (_way, call) => {
    it.each(readers)(
      'refuses a list whose refinement would throw %s on a hole',
      async (_name, read) => {
        const Lines = z.array(Line).superRefine((lines) => [...lines].forEach(read));
        expect(pathsOf(await call(Lines))).toEqual([[0]]);
        expect(await call(Lines.catch([]))).toEqual({ ok: true, data: [] });
      },
    );

    it('refuses a list that an intersection could not merge with holes in it', async () => {
      expect(pathsOf(await call(z.array(Line.in.pipe(z.any())).and(z.array(z.any()))))).toEqual([
        [0],
      ]);
    });

    it('still crashes when the callback has a bug of its own', async () => {
      const bug = new Error('bug');
      const result = await call(z.array(Line).superRefine(raise(bug)));
      expect(errorOf(result)).toEqual({ kind: 'handler', error: bug, thrown: true });
    });
  });
});

describe.each(wrappers)('with `failFast` in $name, a callback sees the whole value', ({ wrap }) => {
  const seenBy = async (refine: (see: (value: unknown) => true) => z.ZodType, value: unknown) => {
    const seen: unknown[] = [];
    const schema = z.preprocess(
      identity,
      refine((whole) => (seen.push(whole), true)),
    );
    await wrap({ in: schema, out: z.any() }, identity, { failFast: true })(value);
    return seen;
  };

  it('if it has its own `when`', async () => {
    const Pair = z.object({ a: z.number(), b: z.number() });
    const value = { a: '', b: 1 };
    expect(await seenBy((see) => Pair.refine(see, { when: () => true }), value)).toEqual([value]);
  });

  it('if a pipe fails before the rest of its tuple', async () => {
    const Row = z.tuple([z.number().min(1).pipe(z.number())], z.number());
    expect(await seenBy((see) => Row.refine(see), [0, 1])).toEqual([[0, 1]]);
  });
});
