import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../src/adapters/action/index.js';
import { createGateFactory, FieldError, PublicError, withGate } from '../../src/index.js';

const numbers = { in: z.number(), out: z.number() };

export class SoldOut extends PublicError {
  override readonly code = 'sold_out';
}

export class Taken extends FieldError {
  readonly code = 'taken';
}

// Exported, so that a build with declarations has to name their types.
export const withCode = (code: string) =>
  class extends FieldError {
    readonly code = code;
  };
export class Gone extends PublicError<never> {}
export const buy = toAction(withGate(numbers, (n) => n || new PublicError('No', { code: 'a' })));

it('has the code that it is given, or none', () => {
  expectTypeOf(new PublicError('No', { code: 'a' })).toEqualTypeOf<PublicError<'a'>>();
  expectTypeOf(new PublicError('No', { code: String(1) })).toEqualTypeOf<PublicError>();
  expectTypeOf(new PublicError('No', { status: 404 })).toEqualTypeOf<PublicError<never>>();
  expectTypeOf(new PublicError('No')).toEqualTypeOf<PublicError<never>>();
  expectTypeOf(new FieldError('a', 'No')).toExtend<PublicError<never>>();
});

it("keeps an action's codes typed for several errors, a subclass and a FieldError", async () => {
  const gate = withGate(numbers, (n) => {
    if (n === 1) return new PublicError('No', { code: 'closed' });
    if (n === 2) return new PublicError('No', { code: 'late', status: 409 });
    if (n === 3) return new PublicError('No');
    if (n === 4) return new SoldOut('No');
    return n || new FieldError('qty', 'No');
  });
  const result = await toAction(gate)(1);
  if (!result.ok)
    expectTypeOf<typeof result.error.code>().toEqualTypeOf<
      'closed' | 'late' | 'sold_out' | undefined
    >();
});

it("has the codes of a factory's steps, and of a subclass of FieldError", async () => {
  const factory = createGateFactory().before(({ rawInput, allow }) =>
    rawInput ? allow() : new PublicError('Sign in', { status: 401, code: 'signed_out' }),
  );
  const gate = factory('buy', numbers, async (n) => n || new Taken('email', 'No'));
  const result = await toAction(gate)(1);
  if (!result.ok)
    expectTypeOf<typeof result.error.code>().toEqualTypeOf<'signed_out' | 'taken' | undefined>();
});

it("takes Zod's issues, and narrows with `instanceof`", () => {
  const error: unknown = new PublicError('No', { issues: z.int().safeParse('').error?.issues });
  if (error instanceof PublicError) expectTypeOf(error).toEqualTypeOf<PublicError>();
});

it('refuses a misspelled option', () => {
  // @ts-expect-error -- the option is `status`
  new PublicError('No', { code: 'a', statusCode: 404 });
});

it('is not the type of just any error', () => {
  expectTypeOf(new Error()).not.toExtend<PublicError>();
});

it('takes a caught error only as its cause', () => {
  const caught = Object.assign(new Error(), { code: '23505' });
  new PublicError('No', { cause: caught });
  // @ts-expect-error -- its code is not for the client
  new PublicError('No', caught);
});
