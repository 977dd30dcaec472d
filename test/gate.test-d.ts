import { describe, expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import {
  isGateHandlerError,
  isGateInputError,
  isGateOutputError,
  isGateResultError,
  isGateResultOk,
  withGate,
  withGateAsync,
  withGateFixedIn,
  withGateFixedInAsync,
  type Gate,
  type GateError,
  type GateErrorKind,
  type GateHandler,
  type GateHandlerAsyncFromSchemas,
  type GateHandlerFromSchemas,
  type GateOptions,
  type GateResult,
  type GateSchemas,
  type GateSchemaType,
} from '../src/index.js';

class NotFound extends Error {
  readonly status = 404;
}
class Forbidden extends Error {
  readonly status = 403;
}
const numbers = { in: z.number(), out: z.number() };

describe('inference', () => {
  it('follows transforms on both sides', () => {
    const schemas = { in: z.string().transform(Number), out: z.number().transform(String) };
    const gate = withGateFixedIn(schemas, (input) => {
      expectTypeOf(input).toEqualTypeOf<number>();
      return input;
    });
    expectTypeOf(gate).parameters.toEqualTypeOf<[string]>();
    expectTypeOf(gate('1')).toEqualTypeOf<GateResult<string, never>>();
    expectTypeOf(gate.schemas).toEqualTypeOf(schemas);
    expectTypeOf(withGate(schemas, (n) => n)).parameters.toEqualTypeOf<[unknown]>();
  });

  it('brands what was parsed, and asks for no brand on what was not', () => {
    const Id = z.string().brand<'Id'>();
    const gate = withGateFixedIn({ in: Id, out: Id }, (id) => {
      expectTypeOf(id).toEqualTypeOf<z.output<typeof Id>>();
      return 'plain';
    });
    expectTypeOf(gate('plain')).toEqualTypeOf<GateResult<z.output<typeof Id>, never>>();
  });

  it("keeps literals in a handler's return, with no `as const`", () => {
    const out = z.object({ state: z.enum(['a', 'b']), pair: z.tuple([z.literal(1), z.string()]) });
    type Data = z.output<typeof out>;
    const gate = withGate({ in: z.number(), out }, () => ({ state: 'a', pair: [1, ''] }));
    const later = withGateAsync({ in: z.number(), out }, async (n) =>
      n ? { state: 'b', pair: [1, ''] } : new NotFound(),
    );
    expectTypeOf(gate(1)).toEqualTypeOf<GateResult<Data, never>>();
    expectTypeOf(later(1)).resolves.toEqualTypeOf<GateResult<Data, NotFound>>();
    const word = withGateAsync({ in: z.number(), out: z.enum(['a', 'b']) }, async () => 'a');
    expectTypeOf(word(1)).resolves.toEqualTypeOf<GateResult<'a' | 'b', never>>();
  });

  it('keeps literals in every style of handler that an async gate takes', () => {
    const word = { in: z.number(), out: z.literal(['a', true]).nullable() };
    const object = { in: z.number(), out: z.object({ tags: z.tuple([z.literal('a')]) }) };
    type Word = Promise<GateResult<'a' | true | null, never>>;
    type Tags = Promise<GateResult<{ tags: ['a'] }, never>>;
    expectTypeOf(withGateAsync(word, () => 'a')(1)).toEqualTypeOf<Word>();
    expectTypeOf(withGateAsync(word, async (_n) => true)(1)).toEqualTypeOf<Word>();
    expectTypeOf(withGateAsync(word, async (n) => (n ? 'a' : null))(1)).toEqualTypeOf<Word>();
    expectTypeOf(withGateAsync(word, () => Promise.resolve('a'))(1)).toEqualTypeOf<Word>();
    expectTypeOf(withGateAsync(object, () => ({ tags: ['a'] }))(1)).toEqualTypeOf<Tags>();
    expectTypeOf(withGateAsync(object, async () => ({ tags: ['a'] }))(1)).toEqualTypeOf<Tags>();
    expectTypeOf(
      withGateAsync(object, (_n) => Promise.resolve({ tags: ['a'] }))(1),
    ).toEqualTypeOf<Tags>();
  });

  it('collects the error classes that a handler returns', () => {
    const handler = (n: number) => (n > 1 ? new NotFound() : n ? new Forbidden() : n);
    type Result = GateResult<number, NotFound | Forbidden>;
    expectTypeOf(withGate(numbers, handler)(1)).toEqualTypeOf<Result>();
    const gate = withGateFixedInAsync(
      numbers,
      async (n) => {
        if (n > 1) return new NotFound();
        if (n) return new Forbidden();
        return n;
      },
      { onError: (error) => expectTypeOf(error).toEqualTypeOf<GateError<NotFound | Forbidden>>() },
    );
    expectTypeOf(gate(1)).toEqualTypeOf<Promise<Result>>();
  });

  it('does not take data with a name and a message for an error', () => {
    const Note = z.object({ name: z.string(), message: z.string() });
    const gate = withGate({ in: Note, out: Note }, (note) => note);
    expectTypeOf(gate(1)).toEqualTypeOf<GateResult<z.output<typeof Note>, never>>();
  });

  it('lets no `any` from a handler into the result', () => {
    const gate = withGate(numbers, () => JSON.parse('1'));
    expectTypeOf(gate(1)).toEqualTypeOf<GateResult<number>>();
  });

  it('types further arguments', () => {
    const gate = withGateAsync(numbers, (n, user: { id: number }, _signal?: AbortSignal) => {
      return n + user.id;
    });
    expectTypeOf(gate).parameters.toEqualTypeOf<[unknown, { id: number }, AbortSignal?]>();
  });

  it('takes zod/mini, a void handler and shared options', () => {
    const options: GateOptions = { errorMap: z.locales.de().localeError };
    const gate = withGate({ in: mini.string(), out: mini.void() }, () => {}, options);
    expectTypeOf(gate('').ok).toEqualTypeOf<boolean>();
  });

  it('works inside a generic helper', () => {
    const define = <S extends GateSchemas>(schemas: S, handler: GateHandlerFromSchemas<S>) =>
      withGateFixedIn(schemas, handler);
    const defineAsync = <S extends GateSchemas>(
      schemas: S,
      handler: GateHandlerAsyncFromSchemas<S>,
    ) => withGateAsync(schemas, handler, { failFast: true });
    const bySide = <In extends GateSchemaType, Out extends GateSchemaType>(
      schemas: GateSchemas<In, Out>,
      handler: GateHandler<In, Out>,
    ): ((input: unknown) => GateResult<z.output<Out>>) => withGate(schemas, handler);
    expectTypeOf(define(numbers, (n) => n)(1)).toEqualTypeOf<GateResult<number>>();
    expectTypeOf(defineAsync(numbers, async (n) => n)(1)).resolves.toEqualTypeOf<
      GateResult<number>
    >();
    expectTypeOf(bySide(numbers, (n) => n)(1)).toEqualTypeOf<GateResult<number>>();
  });
});

describe('types for helpers', () => {
  it('has `Gate` for any gate', () => {
    const keep = <G extends Gate>(gate: G) => gate;
    const sync = withGateFixedIn(numbers, (n, _by: string) => n);
    const later = withGateAsync(numbers, async (n) => n || new NotFound());
    expectTypeOf(keep(sync)).toEqualTypeOf<
      Gate<number, GateResult<number, never>, [string], typeof numbers>
    >();
    expectTypeOf(keep(later)).toEqualTypeOf(later);
    // @ts-expect-error -- a function with no schemas is no gate
    keep(() => ({ ok: true, data: 1 }));
  });

  it("takes a handler's further arguments", () => {
    const handler: GateHandlerFromSchemas<typeof numbers, [by: number]> = (n, by) => n * by;
    const later: GateHandlerAsyncFromSchemas<typeof numbers, [by: number]> = async (n, by) =>
      n * by;
    expectTypeOf(withGate(numbers, handler)).parameters.toEqualTypeOf<[unknown, number]>();
    expectTypeOf(withGateAsync(numbers, later)).parameters.toEqualTypeOf<[unknown, number]>();
  });
});

describe('narrowing', () => {
  const result = withGate(numbers, (n) => n || new NotFound())(1);

  it('works on a result, in both branches', () => {
    if (isGateResultOk(result)) expectTypeOf(result.data).toEqualTypeOf<number>();
    else expectTypeOf(result.error).toEqualTypeOf<GateError<NotFound>>();
    if (isGateResultError(result)) expectTypeOf(result.error.kind).toEqualTypeOf<GateErrorKind>();
    else expectTypeOf(result.data).toEqualTypeOf<number>();
    expectTypeOf([result].filter(isGateResultOk)).toEqualTypeOf<{ ok: true; data: number }[]>();
  });

  it('works on an error, in both branches', () => {
    if (result.ok) return;
    const { error } = result;
    if (isGateInputError(error)) expectTypeOf(error.error).toEqualTypeOf<z.ZodError>();
    else expectTypeOf(error.kind).toEqualTypeOf<'output' | 'handler'>();
    if (isGateOutputError(error)) expectTypeOf(error.error).toEqualTypeOf<z.ZodError>();
    else expectTypeOf(error.kind).toEqualTypeOf<'input' | 'handler'>();
    if (!isGateHandlerError(error)) expectTypeOf(error.kind).toEqualTypeOf<'input' | 'output'>();
    else if (error.thrown) expectTypeOf(error.error).toEqualTypeOf<Error>();
    else expectTypeOf(error.error).toEqualTypeOf<NotFound>();
  });
});

describe('rejected calls', () => {
  it('refuses a wrong handler', () => {
    // @ts-expect-error -- the handler must return what `out` takes
    withGate(numbers, () => 'text');
    // @ts-expect-error -- a promise of the wrong type is no better
    withGateAsync(numbers, async () => 'text');
    // @ts-expect-error -- the handler must take what `in` gives
    withGate(numbers, (text: string) => text.length);
    // @ts-expect-error -- an async handler needs an async gate
    withGate(numbers, async (n) => n);
    // @ts-expect-error -- even when it returns nothing
    withGateFixedIn({ in: z.number(), out: z.void() }, async () => {});
    // @ts-expect-error -- a shape is not a schema
    withGate({ in: { id: z.number() }, out: z.number() }, () => 1);
  });

  it('refuses a wrong call', () => {
    // @ts-expect-error -- the input's type is fixed
    withGateFixedIn(numbers, (n) => n)('1');
    // @ts-expect-error -- the input's type is fixed
    void withGateFixedInAsync(numbers, (n) => n)('1');
    // @ts-expect-error -- the handler needs its user
    withGate(numbers, (n, _user: string) => n)(1);
    // @ts-expect-error -- there is no data before `ok` is checked
    void withGate(numbers, (n) => n)(1).data;
  });
});

it('takes output with a name and a message for an Error, so only `out` can refuse it', () => {
  const out = z.object({ id: z.int() });
  const gate = withGate({ in: z.void(), out }, () => ({ name: 'Ada', message: 'Hello' }));
  expectTypeOf(gate).toBeFunction();
});
