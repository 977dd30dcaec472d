import { runInNewContext } from 'node:vm';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import * as z3 from 'zod/v3';
import { withGate, withGateAsync, withGateFixedIn } from '../src/index.js';
import {
  errorOf,
  identity,
  issuesOf,
  pathsOf,
  raise,
  unhandledDuring,
  wrappers,
} from './support/gates.js';

const numbers = { in: z.number(), out: z.number() };
const json = <S extends z.ZodType>(schema: S) =>
  z.preprocess((value) => (typeof value === 'string' ? JSON.parse(value) : value), schema);
const crash = (error: unknown) => ({ ok: false, error: { kind: 'handler', error, thrown: true } });

it('accepts JSON text through a preprocess, and answers broken text with an input failure', () => {
  const gate = withGateFixedIn(
    { in: json(z.object({ value: z.number() })), out: z.number() },
    ({ value }) => value * 2,
  );
  expect(gate('{"value": 2}')).toStrictEqual({ ok: true, data: 4 });
  expect(errorOf(gate('{')).kind).toBe('input');
});

it('exposes its schemas', () => {
  expect(withGate(numbers, identity).schemas).toBe(numbers);
});

describe.each(wrappers)('$name', ({ wrap, isAsync }) => {
  const sides = [
    { kind: 'input', on: (schema: z.core.$ZodType) => ({ in: schema, out: z.unknown() }) },
    { kind: 'output', on: (schema: z.core.$ZodType) => ({ in: z.unknown(), out: schema }) },
  ];

  it('returns a promise only when it is async', () => {
    expect(wrap(numbers, identity)(1) instanceof Promise).toBe(isAsync);
    expect(wrap(numbers, identity)('x') instanceof Promise).toBe(isAsync);
  });

  it('gives the handler the parsed input, and the caller the parsed output', async () => {
    const handler = vi.fn(() => ({ id: '7', password: 'hunter2' }));
    const gate = wrap(
      {
        in: z.object({ name: z.string().trim() }),
        out: z.object({ id: z.string().transform(Number) }),
      },
      handler,
    );
    const user = {};
    expect(await gate({ name: ' a ', admin: true }, user, 2)).toStrictEqual({
      ok: true,
      data: { id: 7 },
    });
    expect(handler.mock.calls).toStrictEqual([[{ name: 'a' }, user, 2]]);
    expect((handler.mock.calls[0] as unknown[])[1]).toBe(user);
  });

  it('does not run the handler on invalid input', async () => {
    const handler = vi.fn();
    await wrap(numbers, handler)('1');
    expect(handler).not.toHaveBeenCalled();
  });

  describe.each(sides)('on the $kind side', ({ kind, on }) => {
    it("reports a refusal with Zod's own error", async () => {
      const result = await wrap(on(z.number()), identity)('1');
      expect(result).toStrictEqual({ ok: false, error: { kind, error: expect.any(z.ZodError) } });
      expect(issuesOf(result)).toEqual(z.number().safeParse('1').error!.issues);
    });

    it('works with zod/mini', async () => {
      const gate = wrap(on(mini.object({ n: mini.number() })), identity);
      expect(await gate({ n: 1, extra: 2 })).toStrictEqual({ ok: true, data: { n: 1 } });
      expect(errorOf(await gate({}))).toEqual({ kind, error: expect.any(mini.core.$ZodError) });
    });

    it('blames the data for a SyntaxError', async () => {
      const result = await wrap(on(json(z.number())), identity)('{secret');
      expect(errorOf(result)).toStrictEqual({ kind, error: expect.any(z.ZodError) });
      expect(errorOf(result).error).toBeInstanceOf(Error);
      expect(errorOf(result).error.cause).toBeInstanceOf(SyntaxError);
      expect(issuesOf(result)).toEqual([
        { code: 'custom', path: [], message: 'Malformed text: it could not be parsed' },
      ]);
    });

    it('blames the data when it is too deep for the stack', async () => {
      const deep = JSON.parse('['.repeat(50_000) + ']'.repeat(50_000));
      const result = await wrap(on(z.json()), identity)(deep);
      expect(errorOf(result).kind).toBe(kind);
      expect(errorOf(result).error.cause).toBeInstanceOf(RangeError);
      expect(issuesOf(result)).toMatchObject([{ message: expect.stringContaining('Too deep') }]);
    });

    it('blames the data when its issues are too many for the stack', async () => {
      const wide = [Array.from({ length: 300_000 })];
      const result = await wrap(on(z.array(z.array(z.number()))), identity, {
        maxIssues: Infinity,
      })(wide);
      expect(errorOf(result).kind).toBe(kind);
      expect(errorOf(result).error.cause).toBeInstanceOf(RangeError);
    });

    it('does not blame the data when a refinement or transform crashes', async () => {
      const down = new Error('database is down');
      for (const schema of [z.number().refine(raise(down)), z.number().transform(raise(down))]) {
        expect(await wrap(on(schema), identity)(1)).toStrictEqual(crash(down));
      }
    });

    it(isAsync ? 'awaits an async schema' : 'names withGateAsync for an async schema', async () => {
      const schemas = [
        z.number().refine(async () => true),
        z.number().transform(async (n) => n),
        mini.pipe(
          mini.number(),
          mini.transform(async (n) => n),
        ),
      ];
      for (const schema of schemas) {
        expect(await wrap(on(schema), identity)(1)).toStrictEqual(
          isAsync ? { ok: true, data: 1 } : crash(expect.any(TypeError)),
        );
        if (!isAsync) {
          expect(errorOf(await wrap(on(schema), identity)(1)).error.message).toContain(
            'withGateAsync',
          );
        }
      }
    });

    if (!isAsync) return;

    it.each([SyntaxError, RangeError, TypeError])(
      'takes a %o that an async refinement rejects with as a crash',
      async (Type) => {
        const reject = () => Promise.reject(new Type('down'));
        for (const schema of [
          z.number().refine(reject),
          z.number().superRefine(reject),
          z.custom(reject),
          mini.number().check(mini.refine(reject)),
        ]) {
          expect(await wrap(on(schema), identity)(1)).toStrictEqual(crash(new Type('down')));
        }
      },
    );
  });

  class NotFound extends Error {}
  it.each([
    ['an Error', new Error('no')],
    ['a subclass', new NotFound('no')],
    ['a DOMException', new DOMException('no')],
    ['a ZodError that was made with `new`', new z.ZodError([])],
    ['a $ZodError that was made with `new`', new mini.core.$ZodError([])],
    ['an Error of another realm', runInNewContext('new (class extends RangeError {})("no")')],
  ])('takes %s that is returned as an expected failure', async (_name, error) => {
    const result = await wrap({ in: z.number(), out: z.unknown() }, () => error)(1);
    expect(result).toStrictEqual({ ok: false, error: { kind: 'handler', error } });
    expect(errorOf(result).error).toBe(error);
  });

  it('takes data that only looks like an error as data', async () => {
    const data = { name: 'Error', message: 'hi', stack: '', constructor: { name: 'Error' } };
    for (const value of [data, Object.assign(Object.create(null), data), runInNewContext('({})')]) {
      const result = await wrap({ in: z.number(), out: z.unknown() }, () => value)(1);
      expect(result.ok).toBe(true);
    }
  });

  it.each([
    ['an Error', new Error('boom')],
    ['a ZodError', z.string().safeParse(1).error],
    ['a SyntaxError', new SyntaxError('boom')],
    ['an Error of another realm', runInNewContext('new Error("boom")')],
  ])('takes %s that is thrown as a crash', async (_name, error) => {
    const result = await wrap(numbers, raise(error))(1);
    expect(result).toStrictEqual(crash(error));
    expect(errorOf(result).error).toBe(error);
  });

  it.each(['boom', 0, null, undefined, { code: 1 }, Symbol('s')])(
    'wraps a thrown %o, and keeps it as the cause',
    async (value) => {
      const result = await wrap(numbers, raise(value))(1);
      expect(result).toStrictEqual(crash(expect.any(Error)));
      expect(errorOf(result).error.cause).toBe(value);
    },
  );

  it('leaves no rejection of a handler unhandled', async () => {
    const boom = new Error('boom');
    const unhandled = await unhandledDuring(async () => {
      const error = errorOf(await wrap(numbers, () => Promise.reject(boom))(1));
      expect(error).toMatchObject({ kind: 'handler', thrown: true });
      expect(error.error.message).toContain(isAsync ? 'boom' : 'withGateAsync');
    });
    expect(unhandled).toEqual([]);
  });

  it.each([
    [z3.string(), 'schemas.in must be a Zod 4 schema, not a Zod 3 schema'],
    [{ name: z.string() }, 'schemas.in must be a Zod 4 schema, not object'],
    [z.string, 'schemas.in must be a Zod 4 schema, not function'],
    [undefined, 'schemas.in must be a Zod 4 schema, not undefined'],
  ])('refuses what is no Zod 4 schema when the gate is made: %#', (schema, message) => {
    expect(() => wrap({ ...numbers, in: schema as never }, identity)).toThrow(
      new TypeError(message),
    );
    expect(() => wrap({ ...numbers, out: schema as never }, identity)).toThrow(/schemas\.out/);
  });

  it('refuses a bad handler or candidate when the gate is made', () => {
    expect(() => wrap(numbers, undefined as never)).toThrow(/handler must be a function/);
    const dryRun = { out: z3.string() as never, onMismatch: vi.fn() };
    expect(() => wrap(numbers, identity, { dryRun })).toThrow(/dryRun\.out/);
  });

  it.each([
    ['a returned error', numbers, (error: Error) => error],
    ['a crash', numbers, (error: Error) => raise(error)()],
    ['invalid output', { ...numbers, out: z.never('secret') }, () => 1],
  ])('puts no field of %s in JSON', async (_name, schemas, fail) => {
    const error = Object.assign(new Error('secret'), { toJSON: () => 'secret', sql: 'secret' });
    const result = await wrap(schemas, () => fail(error))(1);
    const failure = errorOf(result);
    expect(JSON.parse(JSON.stringify(result))).toEqual({
      ok: false,
      error: { ...failure, error: {} },
    });
    expect(JSON.stringify(failure)).not.toContain('secret');
    expect(failure).toStrictEqual({ ...failure });
    expect(Reflect.get(failure, 'toJSON')().error).toEqual(new Error(failure.error.message));
  });

  it('refuses a second argument once React has marked it as a server action', async () => {
    const handler = vi.fn(identity);
    const gate = Object.assign(wrap(numbers, handler), {
      $$typeof: Symbol.for('react.server.reference'),
    });
    await expect(async () => gate(1, { user: 'forged' })).rejects.toThrow(/'use server'.*toAction/);
    expect(handler).not.toHaveBeenCalled();
    expect(await gate(1)).toEqual({ ok: true, data: 1 });
  });

  describe('control flow', () => {
    const signal = (digest: string) => Object.assign(new Error(), { digest });
    const redirect = signal('NEXT_REDIRECT;push;/a;b;307;');
    const thrownBy = async (call: () => unknown) => {
      try {
        await call();
      } catch (thrown) {
        return thrown;
      }
    };

    it.each([redirect, signal('NEXT_HTTP_ERROR_FALLBACK;404'), new Response()])(
      'passes through a handler or schema, unreported: %#',
      async (value) => {
        const onError = vi.fn();
        const refined = { in: z.number().refine(raise(value)), out: z.number() };
        expect(await thrownBy(() => wrap(numbers, raise(value), { onError })(1))).toBe(value);
        expect(await thrownBy(() => wrap(refined, identity, { onError })(1))).toBe(value);
        expect(onError).not.toHaveBeenCalled();
      },
    );

    it('is rethrown when a handler catches and returns it', async () => {
      const onError = vi.fn();
      for (const value of [redirect, signal('NEXT_NOT_FOUND')]) {
        expect(await thrownBy(() => wrap(numbers, () => value, { onError })(1))).toBe(value);
      }
      expect(onError).not.toHaveBeenCalled();
      const told = new Error();
      expect(errorOf(await wrap(numbers, () => told, { rethrow: () => true })(1)).error).toBe(told);
    });

    it('is found among the causes, as Next.js finds it', async () => {
      const wrapped = new Error('failed', { cause: redirect });
      expect(await thrownBy(() => wrap(numbers, raise(wrapped))(1))).toBe(redirect);
    });

    it('is not any error with a digest, or with a circular chain of causes', async () => {
      const circular = signal('1234');
      circular.cause = circular;
      expect(errorOf(await wrap(numbers, raise(circular))(1)).error).toBe(circular);
    });

    it('includes what `rethrow` accepts, and only that', async () => {
      const rethrow = (thrown: unknown) => thrown === 'abort';
      expect(await thrownBy(() => wrap(numbers, raise('abort'), { rethrow })(1))).toBe('abort');
      expect((await wrap(numbers, raise('other'), { rethrow })(1)).ok).toBe(false);
    });

    it('still gives a result when `rethrow` itself throws', async () => {
      const boom = new Error('boom');
      const gate = wrap(numbers, raise(boom), { rethrow: raise('broken') });
      expect(await gate(1)).toStrictEqual(crash(boom));
    });
  });

  describe('onError', () => {
    it('is called once for each failure, and for no success', async () => {
      const onError = vi.fn();
      const outcomes = [() => 1, () => 'bad', () => new Error(), raise('boom')];
      const gate = wrap(numbers, (n: number) => outcomes[n]!(), { onError });
      const results = [await gate('x'), await gate(1), await gate(2), await gate(3)];
      await gate(0);
      expect(onError.mock.calls).toEqual(results.map((result) => [errorOf(result)]));
    });

    it('changes nothing by throwing or rejecting', async () => {
      const unhandled = await unhandledDuring(async () => {
        for (const onError of [raise(new Error()), () => Promise.reject(new Error())]) {
          expect(errorOf(await wrap(numbers, identity, { onError })('x')).kind).toBe('input');
        }
      });
      expect(unhandled).toEqual([]);
    });
  });

  it('words the issues of both sides with `errorMap`', async () => {
    const gate = wrap(numbers, () => 'bad', { errorMap: () => 'mapped' });
    expect(issuesOf(await gate('x'))[0]!.message).toBe('mapped');
    expect(issuesOf(await gate(1))[0]!.message).toBe('mapped');
  });

  it('takes an `errorMap` that throws as a crash', async () => {
    const boom = new Error('boom');
    expect(await wrap(numbers, identity, { errorMap: raise(boom) })('x')).toEqual(crash(boom));
  });

  it('collects every issue, or with `failFast` the first', async () => {
    const schemas = { in: z.array(z.object({ a: z.number(), b: z.number() })), out: z.unknown() };
    expect(pathsOf(await wrap(schemas, identity)([{}, {}]))).toHaveLength(4);
    expect(pathsOf(await wrap(schemas, identity, { failFast: true })([{}, {}]))).toEqual([
      [0, 'a'],
    ]);
  });

  describe('dryRun', () => {
    it('reports what a candidate refuses, and changes no result', async () => {
      const onMismatch = vi.fn();
      const dryRun = { in: z.number().max(5), out: z.number().max(50), onMismatch };
      const gate = wrap(numbers, (n: number) => n * 10, { dryRun });
      expect(await gate(5)).toStrictEqual({ ok: true, data: 50 });
      expect(onMismatch).not.toHaveBeenCalled();
      expect(await gate(6)).toStrictEqual({ ok: true, data: 60 });
      expect(onMismatch.mock.calls).toEqual([
        [{ kind: 'input', error: expect.any(z.ZodError) }],
        [{ kind: 'output', error: expect.any(z.ZodError) }],
      ]);
    });

    it('shows a candidate the raw value, and the handler the live one', async () => {
      const seen: unknown[] = [];
      const spy = z.unknown().transform((value) => seen.push(value));
      const dryRun = { in: spy, out: spy, onMismatch: vi.fn() };
      const gate = wrap({ in: z.string().trim(), out: z.coerce.number() }, identity, { dryRun });
      expect(await gate(' 7 ')).toStrictEqual({ ok: true, data: 7 });
      expect(seen).toEqual([' 7 ', '7']);
    });

    it('finds no mismatch in a value that the live schema refuses too', async () => {
      const dryRun = { in: z.int(), onMismatch: vi.fn() };
      expect(errorOf(await wrap(numbers, identity, { dryRun })('x')).kind).toBe('input');
      expect(dryRun.onMismatch).not.toHaveBeenCalled();
    });

    it('survives a candidate and a hook that throw', async () => {
      const onMismatch = vi.fn(raise('hook'));
      const onError = vi.fn();
      const dryRun = { in: z.number().refine(raise(new Response())), onMismatch };
      const gate = wrap(numbers, identity, { dryRun, onError });
      expect(await gate(1)).toStrictEqual({ ok: true, data: 1 });
      expect(onMismatch).toHaveBeenCalledWith(expect.objectContaining({ thrown: true }));
      expect(onError).not.toHaveBeenCalled();
    });
  });
});

it('awaits a thenable, such as a query builder', async () => {
  const query = { then: (resolve: (value: number) => void) => resolve(2) };
  expect(await withGateAsync(numbers, () => query as PromiseLike<number>)(1)).toEqual({
    ok: true,
    data: 2,
  });
});

describe.each(wrappers)('$name', ({ wrap }) => {
  const schemas = { in: z.unknown(), out: z.unknown() };

  it("has its handler's source in its own text, which a cache may use as a key", () => {
    const getProduct = () => 'product';
    const gate = wrap(schemas, getProduct);
    expect(String(gate)).toBe(`withGate(${String(getProduct)})`);
    expect(String(gate)).not.toBe(String(wrap(schemas, () => 'user')));
    expect(Object.getOwnPropertyDescriptor(gate, 'toString')).toMatchObject({
      enumerable: false,
      writable: true,
      configurable: true,
    });
    expect(() => runInNewContext(String(gate))).toThrow('withGate is not defined');
  });

  it('takes the message of a plain object that is thrown, which is still a crash', async () => {
    const cause = { code: '23505', message: 'duplicate key' };
    const failure = errorOf(await wrap(schemas, raise(cause))(1));
    expect(failure).toMatchObject({ thrown: true, error: { message: 'duplicate key', cause } });
    expect(failure.error).toBeInstanceOf(Error);

    const broken = Object.defineProperty({}, 'message', { get: raise('no') });
    for (const other of [{ message: 7 }, broken, null]) {
      const { error } = errorOf(await wrap(schemas, raise(other))(1));
      expect(error.message).toBe('A non-Error was thrown');
    }
  });
});
