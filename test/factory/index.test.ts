import { runInNewContext } from 'node:vm';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { passOn, unwrap } from '../../src/index.js';
import { anything, ApiError, crashed, returned, spyGate, untyped } from '../support/factory.js';
import { errorOf, identity, issuesOf, raise, unhandledDuring } from '../support/gates.js';

describe('the options', () => {
  const Pair = { in: z.tuple([z.int(), z.int()]), out: z.unknown() };

  it('are defaults for each gate, which its own options override', async () => {
    const factory = untyped({ errorMap: () => 'Default', failFast: true });
    const messagesWith = async (options?: object) =>
      issuesOf(await spyGate(factory, Pair, options).gate(['', ''])).map(({ message }) => message);
    expect(await messagesWith()).toEqual(['Default']);
    expect(await messagesWith({ errorMap: undefined, failFast: undefined })).toEqual(['Default']);
    expect(await messagesWith({ errorMap: () => 'Own', failFast: false })).toEqual(['Own', 'Own']);
  });

  it('include `rethrow`', async () => {
    const factory = untyped({ rethrow: (thrown: unknown) => thrown === 'own' });
    await expect(factory('a', anything, raise('own'))(1)).rejects.toBe('own');
    expect((await factory('a', anything, raise('other'))(1)).ok).toBe(false);
  });

  it.each([
    [true, true],
    [false, false],
  ])('include `compile: %s`', async (compile, isCompiled) => {
    const schema = z.object({ id: z.int() });
    const { gate } = spyGate(untyped({ compile }), { in: schema, out: z.unknown() });
    for (let call = 0; call < 100; call++) await gate({ id: 1 });
    const safeParse = vi.spyOn(schema, 'safeParse');
    await gate({ id: 1 });
    expect(safeParse.mock.calls.length === 0).toBe(isCompiled);
  });

  it('may have a `dryRun` for one gate', async () => {
    const onMismatch = vi.fn();
    const { gate } = spyGate(untyped(), anything, { dryRun: { in: z.string(), onMismatch } });
    expect((await gate(1)).ok).toBe(true);
    expect(onMismatch).toHaveBeenCalledOnce();
  });
});

it('returns a new factory from each method, and leaves the old one as it is', async () => {
  const base = untyped();
  const spy = vi.fn();
  const derived = [base.expose(ApiError), base.before(spy), base.around(spy), base.onResult(spy)];
  expect(new Set([base, ...derived]).size).toBe(5);
  const error = new ApiError(404);
  expect(await base('a', anything, raise(error))(1)).toStrictEqual(crashed(error));
  expect(spy).not.toHaveBeenCalled();
});

describe('a gate', () => {
  it('is async, and validates its input and its output', async () => {
    const schemas = { in: z.string().trim(), out: z.string().max(2) };
    const gate = untyped()('trim', schemas, identity);
    await expect(gate(' a ')).resolves.toStrictEqual({ ok: true, data: 'a' });
    expect(errorOf(await gate(1)).kind).toBe('input');
    expect(errorOf(await gate('abc')).kind).toBe('output');
    expect(gate.schemas).toBe(schemas);
  });

  it("has its name, and a text with that name and the handler's text", () => {
    const handler = () => 'answer';
    const gate = untyped()('getUser', anything, handler);
    expect(gate.name).toBe('getUser');
    expect(String(gate)).toBe(`withGate("getUser", ${String(handler)})`);
  });

  it("tells its own `onError` of each failure once, also of a step's", async () => {
    const error = new ApiError(403);
    const factories = [
      untyped().before(() => error),
      untyped().expose(ApiError).before(raise(error)),
      untyped().around(raise(error)),
      untyped().around(({ run }) => run()),
    ];
    for (const factory of factories) {
      const onError = vi.fn(raise('ignored'));
      const result = await spyGate(factory, { ...anything, in: z.never() }, { onError }).gate(1);
      expect(onError.mock.calls).toEqual([[errorOf(result)]]);
    }
  });

  it('rejects each call, and runs nothing, once React has marked it as a server action', async () => {
    const spy = vi.fn();
    const { gate, handler } = spyGate(untyped().before(spy).onResult(spy));
    Object.defineProperties(gate, {
      $$typeof: { value: Symbol.for('react.server.reference') },
      toString: { value: () => 'function () { [omitted code] }' },
    });
    await expect(gate(1, { user: 'forged' })).rejects.toThrow(TypeError);
    await expect(gate(1, { user: 'forged' })).rejects.toThrow('toAction');
    expect([spy.mock.calls, handler.mock.calls]).toEqual([[], []]);
  });

  it('works with `passOn` and `unwrap`, and gives an inner gate its context', async () => {
    const factory = untyped().before(({ allow }) => allow({ seen: true }));
    const error = new ApiError(404);
    const inner = factory('inner', anything, (id: number, context: object) =>
      id ? context : error,
    );
    const outer = factory('outer', anything, async (id: number, context: object) => {
      const result = await inner(id, context);
      return result.ok ? result.data : passOn(result);
    });
    expect(unwrap(await outer(1, { user: 'ada' }))).toEqual({ user: 'ada', seen: true });
    expect(await outer(0)).toStrictEqual(returned(error));
  });

  it('refuses large input early, with a default `maxIssues`, also after steps that wait', async () => {
    const factory = untyped({ maxIssues: 7 })
      .before(async ({ allow }) => allow())
      .around(async ({ run }) => run());
    const { gate } = spyGate(factory, { in: z.array(z.number()), out: z.unknown() });
    expect(issuesOf(await gate(Array(5000).fill('')))).toHaveLength(7);
  });
});

it.each<[string, () => unknown, RegExp]>([
  ['an unknown option', () => untyped({ onError() {} }), /`onError`/],
  ['an unknown option that is undefined', () => untyped({ failfast: undefined }), /`failfast`/],
  ['a function as the options', () => untyped(() => ({})), /must be an object/],
  ["a gate's unknown option", () => untyped()('a', anything, identity, { before: 1 }), /`before`/],
  ['no name', () => untyped()(anything, identity), /needs a name/],
  ['an empty name', () => untyped()('', anything, identity), /needs a name/],
  ['no handler', () => untyped()('a', anything), /handler must be a function/],
  ['no schema', () => untyped()('a', { in: z.any() }, identity), /schemas\.out/],
])('throws a TypeError at once for %s', (_name, setUp, message) => {
  expect(setUp).toThrow(TypeError);
  expect(setUp).toThrow(message);
});

it.each(['before', 'around', 'onResult'] as const)('takes exactly one function in `%s`', (name) => {
  for (const args of [[], [undefined], [[identity]], [identity, identity], ['/path', identity]]) {
    const setUp = () => untyped()[name](...(args as never[]));
    expect(setUp).toThrow(TypeError);
    expect(setUp).toThrow(`\`${name}\` takes one function`);
  }
});

describe('the context', () => {
  it('is a shallow copy for each call', async () => {
    const shared = { user: { name: 'ada' } };
    const factory = untyped().before(({ context, rawInput, allow }) => {
      context.changed = true;
      return allow({ rawInput });
    });
    const { gate } = spyGate(factory);
    const contexts = (await Promise.all([gate(1, shared), gate(2, shared)])).map(unwrap);
    expect(contexts).toEqual([1, 2].map((rawInput) => ({ ...shared, changed: true, rawInput })));
    expect(shared).toEqual({ user: { name: 'ada' } });
    expect((contexts[0] as typeof shared).user).toBe(shared.user);
  });

  it('is `{}` if it is left out, and is the only argument after the input', async () => {
    const { gate, handler } = spyGate(untyped());
    await gate(1);
    await gate(1, undefined, 'more');
    expect(handler.mock.calls).toStrictEqual(Array(2).fill([1, {}]));
  });

  it.each([
    ['has no prototype', Object.assign(Object.create(null), { id: 1 })],
    ['is from another realm', runInNewContext('({ id: 1 })')],
  ])('may be an object that %s', async (_name, context) => {
    expect(unwrap(await spyGate(untyped()).gate(1, context))).toStrictEqual({ id: 1 });
  });

  class Document {
    get isBanned() {
      return true;
    }
  }
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  it.each<[string, () => unknown]>([
    ['a request', () => new Request('http://localhost')],
    ['a document with getters', () => new Document()],
    ['an object that inherits its fields', () => Object.create({ isBanned: true })],
    ['null', () => null],
    ['a text', () => 'ada'],
    ['a list', () => []],
    ['an Error', () => new ApiError(401)],
    ['a promise', () => Promise.reject(new Error('No session'))],
    ['a thenable', () => ({ then() {} })],
    ['a revoked proxy', () => revoked.proxy],
  ])('is a crash that says to write `{ user }` if it is %s', async (_name, make) => {
    const step = vi.fn();
    const heard = vi.fn();
    const { gate, handler } = spyGate(untyped().before(step).onResult(heard));
    const message = expect.stringMatching(/"test".*`{ user }`/);
    const unhandled = await unhandledDuring(async () => {
      expect(await gate(1, make())).toEqual(crashed(expect.objectContaining({ message })));
    });
    expect([unhandled, step.mock.calls, handler.mock.calls]).toEqual([[], [], []]);
    expect(heard.mock.calls).toMatchObject([[{ context: {}, serverError: { message } }]]);
  });
});
