import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { COMPILE_AT } from '../../src/core/parser/server.js';
import { compileParts, compiledPartOf } from '../../src/zod/compile-parts.js';
import { addListeners } from '../../src/zod/listeners.js';
import { classOf } from '../../src/zod/purity.js';
import { identity, issuesOf, unhandledDuring, wrappers } from '../support/gates.js';

/** A field that Zod's own parse calls, and compiled code does not. */
function watchedField(field: z.core.$ZodType = z.number()) {
  const { _zod } = field;
  const run = _zod.run.bind(_zod);
  return { field, watch: () => vi.spyOn(_zod, 'run').mockImplementation(run) };
}

describe.each(wrappers)('$name', ({ wrap }) => {
  async function usedGate(schema: z.core.$ZodType, value: unknown, options = {}) {
    const gate = wrap({ in: schema, out: z.void() }, () => {}, options);
    for (let call = 0; call < COMPILE_AT; call++) await gate(value);
    return gate;
  }

  it.each<[string, (n: z.core.$ZodType) => z.core.$ZodType, unknown]>([
    ['a refined root', (n) => z.object({ n }).refine(Boolean), { n: 1 }],
    ['refined rows', (n) => z.array(z.object({ n }).refine(Boolean)), [{ n: 1 }]],
    ['a list beside a transform', (n) => z.tuple([z.array(n), z.transform(identity)]), [[1], 1]],
    ['a list before a transform', (n) => z.array(n).max(9).transform(identity), [1]],
    ['zod/mini', (n) => mini.array(n).check(mini.refine(Boolean)), [1]],
  ])('compiles %s, for its own parse only', async (_name, make, value) => {
    const { field, watch } = watchedField();
    const schema = make(field);
    const gate = await usedGate(schema, value);
    const run = watch();
    expect((await gate(value)).ok).toBe(true);
    expect(run).not.toHaveBeenCalled();

    await z.safeParseAsync(schema, value);
    await wrap({ in: schema, out: z.any() }, identity, { compile: false })(value);
    expect(run).toHaveBeenCalledTimes(2);
  });

  it("does not use a compiled part in a parse that the user's callback starts", async () => {
    const { field, watch } = watchedField();
    const list = z.array(field);
    const schema = z.object({
      list,
      text: z.string().overwrite((text) => (list.parse([1]), text)),
    });
    const gate = await usedGate(schema, { list: [1, 2], text: '' });
    const run = watch();
    await gate({ list: [1, 2], text: '' });
    expect(run).toHaveBeenCalledOnce();
  });

  it("gives Zod's issues, and runs no refinement on a list that is too long", async () => {
    const refine = vi.fn(() => false);
    const make = () => z.array(z.int()).max(2).refine(refine);
    const gate = await usedGate(make(), [1]);
    for (const value of [[1], [1, 2, 3], ['1'], null]) {
      refine.mockClear();
      const expected = [make().safeParse(value).error!.issues, refine.mock.calls.length];
      refine.mockClear();
      expect([issuesOf(await gate(value)), refine.mock.calls.length]).toEqual(expected);
    }
  });

  it("calls a default's function only for the calls that need it", async () => {
    const next = vi.fn(() => 1);
    await usedGate(z.array(z.object({ id: z.int().default(next) })).refine(Boolean), [{}]);
    expect(next).toHaveBeenCalledTimes(COMPILE_AT);
  });
});

it('compiles only the largest parts, and leaves alone what the user has compiled', () => {
  const row = z.object({ n: z.number() });
  const [rows, own] = [z.array(row), z.compile(z.array(z.number()))];
  const run = Reflect.get(own._zod, 'run');
  expect(compileParts(z.object({ rows, own, text: z.string().refine(Boolean) }))).toBe(true);
  expect([rows, row, own].map((part) => !!compiledPartOf(part))).toEqual([true, false, false]);
  expect(Reflect.get(own._zod, 'run')).toBe(run);
});

it('leaves a part its class, and room for a listener', async () => {
  const part = z.array(z.number()).refine(() => Promise.reject(new Error('Down')));
  const plain = z.array(z.number());
  compileParts(z.tuple([part, plain]));
  const union = z.union([part, plain]);
  expect(addListeners(new Set([union, part, plain]))).toBe(true);
  expect([part, plain].map((each) => [classOf(each), !!compiledPartOf(each)])).toEqual(
    Array(2).fill(['Array', true]),
  );
  expect(await unhandledDuring(() => union.safeParseAsync([1]))).toEqual([]);
});

it('compiles no part of a schema that has thousands of nodes', () => {
  const branchesOf = (count: number) =>
    z.union(Array.from({ length: count }, (_, at) => z.object({ kind: z.literal(at) })));
  expect([compileParts(branchesOf(9)), compileParts(branchesOf(1000))]).toEqual([true, false]);
});
