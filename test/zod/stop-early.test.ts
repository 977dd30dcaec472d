import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { withGate } from '../../src/index.js';
import { identity, pathsOf, wrappers } from '../support/gates.js';

it("pins Zod's private `abortEarly` flag, and the gaps in it that the copy closes", () => {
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

  it('reads no further than the bad row, cold or hot', async () => {
    const gate = gateOf(z.object({ rows: z.lazy(() => z.array(z.object({ n: small }))) }));
    const get = vi.fn();
    for (let call = 0; call < 150; call++) {
      const rows = [{ n: 1 }, Object.defineProperty({}, 'n', { get })];
      expect(pathsOf(await gate({ rows }))).toEqual([['rows', 0, 'n']]);
    }
    expect(get).not.toHaveBeenCalled();
  });

  it('shows no callback a half-parsed value', async () => {
    const seen: unknown[] = [];
    const rows = z.array(z.strictObject({ n: small }));
    await gateOf(rows.refine((value) => seen.push(value)))([{ n: 1 }, { n: 9 }]);
    await gateOf(rows.transform((value) => seen.push(value)))([{ n: 9, extra: 1 }, { n: 10 }]);
    expect(seen).toEqual([[{ n: 9 }, { n: 10 }]]);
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
