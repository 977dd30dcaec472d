import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { unwrap, withGate, withGateAsync } from '../../src/index.js';

const schemas = { in: z.string(), out: z.object({ size: z.number() }) };

it('has the type of the parsed output', async () => {
  const gate = withGate(schemas, (text) => (text ? { size: text.length } : new RangeError()));
  expectTypeOf(unwrap(gate(''))).toEqualTypeOf<{ size: number }>();
  const later = withGateAsync(schemas, async () => ({ size: 1 }))('');
  expectTypeOf(unwrap(await later)).toEqualTypeOf<{ size: number }>();
  // @ts-expect-error -- the result must be awaited first
  unwrap(later);
});
