import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { unwrap } from '../../src/index.js';
import {
  anything,
  ApiError,
  crashed,
  nextRedirect,
  returned,
  spyGate,
  untyped,
} from '../support/factory.js';
import { raise, unhandledDuring } from '../support/gates.js';

type Allow = (...args: unknown[]) => unknown;
type Step = (call: { allow: Allow }) => unknown;

it('runs the steps in order, before the input is validated', async () => {
  const events: unknown[] = [];
  const schemas = { in: z.string().transform(() => events.push('in')), out: z.unknown() };
  const factory = untyped()
    .before(async ({ allow, ...call }) => {
      await nextTurn();
      events.push(call);
      return allow({ first: 1 });
    })
    .before(({ allow, context }) => (events.push(context), allow()));
  await spyGate(factory, schemas).gate('raw', { user: 'ada' });
  expect(events).toEqual([
    { name: 'test', context: { user: 'ada' }, rawInput: 'raw' },
    { user: 'ada', first: 1 },
    'in',
  ]);
});

describe.each([
  ['sync', (step: Step) => step],
  ['async', (step: Step) => async (call: { allow: Allow }) => step(call)],
])('a %s step', (_kind, adapt) => {
  async function resultOf(step: Step, options?: object) {
    const later = vi.fn(({ allow }) => allow());
    const factory = untyped(options).before(adapt(step)).before(later);
    const { gate, handler } = spyGate(factory);
    const result = await gate(1, { user: 'ada', role: 'guest' });
    for (const spy of [later, handler]) expect(spy).toHaveBeenCalledTimes(result.ok ? 1 : 0);
    return result;
  }
  const mistake = (pattern: RegExp) =>
    crashed(
      expect.objectContaining({ name: 'TypeError', message: expect.stringMatching(pattern) }),
    );

  it('lets the call go on with `allow()`', async () => {
    expect(unwrap(await resultOf(({ allow }) => allow()))).toEqual({ user: 'ada', role: 'guest' });
  });

  it('merges the fields that it gives `allow`', async () => {
    const context = unwrap(await resultOf(({ allow }) => allow({ role: 'admin', workspace: 7 })));
    expect(context).toEqual({ user: 'ada', role: 'admin', workspace: 7 });
  });

  it("cannot change the context's prototype with parsed JSON", async () => {
    const added = JSON.parse('{"__proto__": {"isAdmin": true}}');
    const context = unwrap(await resultOf(({ allow }) => allow(added)));
    expect((context as { isAdmin?: true }).isAdmin).toBeUndefined();
  });

  it('fails the call as a handler would, if it returns or throws an Error', async () => {
    const error = new ApiError(403);
    expect(await resultOf(() => error)).toStrictEqual(returned(error));
    expect(await resultOf(raise(error))).toStrictEqual(crashed(error));
    expect(await resultOf(raise('text'))).toEqual(
      crashed(expect.objectContaining({ cause: 'text' })),
    );
  });

  it('lets control flow through', async () => {
    const [redirect, response] = [nextRedirect(), new Response()];
    await expect(resultOf(raise(redirect))).rejects.toBe(redirect);
    await expect(resultOf(() => redirect)).rejects.toBe(redirect);
    await expect(resultOf(raise(response))).rejects.toBe(response);
    await expect(resultOf(raise('own'), { rethrow: () => true })).rejects.toBe('own');
  });

  it.each<[string, Step]>([
    ['nothing', () => undefined],
    ['true', () => true],
    ['false', () => false],
    ['null', () => null],
    ['an object', () => ({ error: 'Forbidden' })],
    ['a Response', () => new Response(null, { status: 403 })],
    ['a result', () => ({ ok: true, data: 1 })],
    ['`allow` itself', ({ allow }) => allow],
    ['nothing, after it has called `allow`', ({ allow }) => void allow()],
    ['a copy of what `allow` returned', ({ allow }) => ({ ...(allow() as object) })],
  ])('crashes, and names the gate and `allow`, if it returns %s', async (_name, step) => {
    expect(await resultOf(step)).toEqual(mistake(/"test".*`allow\(\)`/));
  });

  it.each<[string, () => unknown]>([
    ['undefined', () => undefined],
    ['null', () => null],
    ['false', () => false],
    ['an Error', () => new ApiError(403)],
    ['a list', () => []],
    ['an object of a class', () => new Map()],
    ['a promise', () => Promise.resolve({})],
    ['a promise that rejects', () => Promise.reject(new Error('No session'))],
    ["another gate's failure", () => returned(new ApiError(403))],
    ['a field that is a promise', () => ({ user: Promise.resolve('ada') })],
    ['fields that reject', () => ({ a: Promise.reject('Down'), b: Promise.reject('Down') })],
    ['a field that is a failed result', () => ({ user: returned(new ApiError(403)) })],
    ['a field that is an Error', () => ({ user: new ApiError(401) })],
  ])('crashes if it gives `allow` %s, whatever it returns then', async (_name, make) => {
    const steps: Step[] = [
      ({ allow }) => allow(make()),
      ({ allow }) => (allow(make()), allow()),
      ({ allow }) => (allow(make()), new ApiError(403)),
    ];
    const unhandled = await unhandledDuring(async () => {
      for (const step of steps) expect(await resultOf(step)).toEqual(mistake(/"test", `allow`/));
    });
    expect(unhandled).toEqual([]);
  });
});

it('does not take a kept answer of `allow` that was given a wrong value', async () => {
  let kept: unknown;
  const { gate, handler } = spyGate(
    untyped().before(({ allow }) => (kept ??= allow({ user: new ApiError(401) }))),
  );
  expect([(await gate(1)).ok, (await gate(1)).ok]).toEqual([false, false]);
  expect(handler).not.toHaveBeenCalled();
});

it('says what to do with a thenable field, and does not start it', async () => {
  const query = { then: vi.fn() };
  const result = await spyGate(untyped().before(({ allow }) => allow({ query }))).gate(1);
  const message = expect.stringContaining('`query`: await it, or wrap it in a function');
  expect(result).toEqual(crashed(expect.objectContaining({ message })));
  expect(query.then).not.toHaveBeenCalled();
});

it('allows a function that gives a promise, a success, and a proxy that throws for unknown keys', async () => {
  const settings = new Proxy({}, { get: raise('No such setting') });
  const added = { load: async () => 1, found: { ok: true, data: 1 }, user: null, settings };
  const gate = untyped().before(({ allow }) => allow(added))('a', anything, () => 1);
  expect(await gate(1)).toEqual({ ok: true, data: 1 });
});
