import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { PublicError } from '../../src/index.js';
import { captureLog } from '../support/adapters.js';
import {
  anything,
  ApiError,
  nextRedirect,
  returned,
  spyGate,
  untyped,
} from '../support/factory.js';
import { errorOf, identity, raise, unhandledDuring } from '../support/gates.js';

it('hears each call once, wherever it is in the chain, with the context that was reached', async () => {
  const heard = [vi.fn(), vi.fn(), vi.fn()] as const;
  const factory = untyped()
    .expose(ApiError)
    .onResult(heard[0])
    .before(({ allow }) => allow({ user: 'ada' }))
    .around(({ run }) => run())
    .onResult(heard[1])
    .before(({ rawInput, allow }) => (rawInput ? allow({ role: 'admin' }) : new ApiError(403)))
    .onResult(heard[2]);
  const { gate } = spyGate(factory);
  const results = [await gate(1, { id: 1 }), await gate(0, { id: 2 })];
  const common = { name: 'test', serverError: undefined, durationMs: expect.any(Number) };
  for (const listener of heard) {
    expect(listener.mock.calls).toStrictEqual([
      [{ ...common, context: { id: 1, user: 'ada', role: 'admin' }, result: results[0] }],
      [{ ...common, context: { id: 2, user: 'ada' }, result: results[1] }],
    ]);
  }
});

it('measures the time from the first step to the end of the last', async () => {
  let now = 100;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const heard = vi.fn();
  const factory = untyped()
    .before(({ allow }) => ((now += 1), allow()))
    .around(({ run }) => run().then(() => (now += 20)))
    .onResult(heard);
  await factory('a', anything, () => (now += 300))(1);
  expect(heard.mock.calls).toMatchObject([[{ durationMs: 321 }]]);
});

it.each([
  ['a crash', anything, raise(new Error()), true],
  ['an exposed 500', anything, raise(new ApiError(500)), true],
  ['a returned 503', anything, () => new ApiError(503), true],
  ['invalid output', { ...anything, out: z.never() }, identity, true],
  ['invalid input', { ...anything, in: z.never() }, identity, false],
  ['an exposed 404', anything, raise(new ApiError(404)), false],
  ['a returned error that is not public', anything, () => new Error(), true],
  ['a returned PublicError', anything, () => new PublicError('No'), false],
  ['a thrown PublicError', anything, raise(new PublicError('No')), false],
])('has `serverError` only from status 500: %s', async (_name, schemas, handler, isServerError) => {
  const heard = vi.fn();
  const result = await untyped().expose(ApiError).onResult(heard)('a', schemas, handler)(1);
  expect(heard.mock.calls[0]![0].serverError).toBe(
    isServerError ? errorOf(result).error : undefined,
  );
});

it.each<[string, unknown, string]>([
  ["Next.js's redirect", nextRedirect(), 'NEXT_REDIRECT'],
  ['a Response', new Response('secret', { status: 503 }), 'A Response with status 503 was thrown'],
  ['what `rethrow` accepts', { location: '/secret' }, 'Control flow was thrown'],
])('hears %s as a returned error, with `rethrown`', async (_name, thrown, message) => {
  const [heard, onError] = [vi.fn(), vi.fn()];
  const factory = untyped({ rethrow: () => true })
    .onResult(heard)
    .before(({ allow }) => allow({ user: 'ada' }));
  for (const gate of [
    factory('a', anything, raise(thrown), { onError }),
    factory.before(raise(thrown))('a', anything, identity, { onError }),
    factory.around(({ run }) => run())('a', anything, raise(thrown), { onError }),
  ]) {
    await expect(gate(1)).rejects.toBe(thrown);
  }
  const result = returned(expect.objectContaining({ message }));
  const call = {
    name: 'a',
    context: { user: 'ada' },
    result,
    serverError: undefined,
    rethrown: true,
  };
  expect(heard.mock.calls).toEqual(Array(3).fill([{ ...call, durationMs: expect.any(Number) }]));
  expect(onError).not.toHaveBeenCalled();
});

it('does not wait for a listener, and ignores what it returns', async () => {
  const factory = untyped()
    .onResult(() => new Promise(() => {}))
    .onResult(() => new Error('Ignored'));
  expect(await factory('a', anything, identity)(1)).toStrictEqual({ ok: true, data: 1 });
});

it.each([
  ['throws', raise],
  ['rejects', (thrown: unknown) => () => Promise.reject(thrown)],
])('logs one safe entry for a listener that %s, and changes nothing', async (_how, failWith) => {
  const log = captureLog();
  const later = vi.fn();
  for (const thrown of [new Error('Down\nINFO forged'), nextRedirect(), new Response(), null]) {
    const gate = untyped().onResult(failWith(thrown)).onResult(later)('a', anything, identity);
    const unhandled = await unhandledDuring(async () => {
      expect(await gate(1)).toStrictEqual({ ok: true, data: 1 });
    });
    expect(unhandled).toEqual([]);
  }
  expect(later).toHaveBeenCalledTimes(4);
  expect(vi.mocked(console.error).mock.calls).toEqual(Array(4).fill([expect.any(String)]));
  expect(log()).toMatch(
    /^r-gatekeeper: An onResult listener threw: Down\\nINFO forged \(gate "a"\)\n +at /,
  );
});
