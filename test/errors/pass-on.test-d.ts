import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../src/adapters/action/index.js';
import { passOn, withGate, withGateAsync } from '../../src/index.js';

class Gone extends Error {
  readonly code = 'gone' as const;
}
class Locked extends Error {
  readonly code = 'locked' as const;
}
const numbers = { in: z.number(), out: z.number() };
const find = withGateAsync(numbers, async (id) => id || new Gone());

it("keeps the class of the inner gate's errors, so an action's codes stay typed", async () => {
  const outer = withGateAsync(numbers, async (id) => {
    const found = await find(id);
    if (found.ok) return found.data > 9 ? new Locked() : found.data;
    expectTypeOf(passOn(found)).toEqualTypeOf<Gone>();
    return passOn(found);
  });
  const result = await toAction(outer)(1);
  if (!result.ok) expectTypeOf(result.error.code).toEqualTypeOf<'gone' | 'locked' | undefined>();
});

it('adds no error for a gate that returns none', () => {
  const result = withGate(numbers, (n) => n)(1);
  if (!result.ok) expectTypeOf(passOn(result)).toBeNever();
});

it('keeps the codes in `context` too', async () => {
  const action = toAction(
    withGate(numbers, (n, id: number) => n + id),
    {
      async context() {
        const found = await find(1);
        return found.ok ? found.data : passOn(found);
      },
    },
  );
  const result = await action(1);
  if (!result.ok) expectTypeOf(result.error.code).toEqualTypeOf<'gone' | undefined>();
});

it("takes only a gate's result that is known to have failed", async () => {
  // @ts-expect-error -- the result may be a success
  passOn(await find(1));
  // @ts-expect-error -- the result must be awaited first
  passOn(find(1));
  const plain = await toAction(find)(1);
  // @ts-expect-error -- an action's result has lost its error
  if (!plain.ok) passOn(plain);
});
