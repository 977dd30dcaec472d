import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { raise, wrappers } from './support/gates.js';
import { runs } from './support/depth.js';

const SEED = { seed: 20261, numRuns: runs(1000) };

const Item = z.object({ id: z.int().positive(), tags: z.array(z.string()).max(3) });

const trap = raise(new Error('trap'));
const hostile = fc.constantFrom<() => unknown>(
  () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    return proxy;
  },
  () => new Proxy({}, { get: trap, has: trap, ownKeys: trap, getPrototypeOf: trap }),
  ...['id', 'then', 'digest', 'cause', 'message', Symbol.toStringTag].flatMap((key) => [
    () => Object.defineProperty({}, key, { get: trap }),
    () => Object.defineProperty(new Error(), key, { get: trap }),
  ]),
  () => ({ digest: Symbol() }),
  () => Symbol(),
  () => () => 1,
  () => new RangeError(),
  () => Promise.resolve({ id: 1, tags: [] }),
);

// Made on demand, so that neither fast-check nor Vitest looks inside a hostile value.
const anyValue = fc.oneof(
  hostile,
  fc
    .oneof(
      fc.anything({
        withBigInt: true,
        withBoxedValues: true,
        withDate: true,
        withMap: true,
        withNullPrototype: true,
        withSet: true,
        withSparseArray: true,
        withTypedArray: true,
      }),
      fc.record({ id: fc.integer({ min: -1 }), tags: fc.array(fc.string(), { maxLength: 4 }) }),
    )
    .map((value) => () => value),
);

describe.each(wrappers)('$name', ({ wrap }) => {
  it('gives a well-formed result whatever comes in, is returned or is thrown', async () => {
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(anyValue, anyValue, fc.boolean(), async (a, b, throws) => {
      const seen: unknown[] = [];
      const gate = wrap({ in: Item, out: Item }, (input) => {
        seen.push(input);
        return throws ? raise(b())() : b();
      });
      const result = await gate(a());

      for (const input of seen) expect(Item.strict().safeParse(input).success).toBe(true);
      expect(Object.getPrototypeOf(result)).toBe(Object.prototype);
      expect(Object.keys(result)).toEqual(['ok', result.ok ? 'data' : 'error']);
      if (result.ok) {
        expect(Item.strict().safeParse(result.data).success).toBe(true);
        outcomes.add('ok');
        return;
      }
      const { error } = result;
      const isCrash = 'thrown' in error;
      expect(Object.keys(error)).toEqual(['kind', 'error', ...(isCrash ? ['thrown'] : [])]);
      expect(error.error instanceof (error.kind === 'handler' ? Error : z.ZodError)).toBe(true);
      if (error.kind === 'input') expect(seen).toEqual([]);
      outcomes.add(isCrash ? 'thrown' : error.kind);
    });
    await fc.assert(property, SEED);
    expect([...outcomes].sort()).toEqual(['handler', 'input', 'ok', 'output', 'thrown']);
  });
});
