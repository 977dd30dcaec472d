import { AsyncLocalStorage } from 'node:async_hooks';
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
import { errorOf, identity, raise, unhandledDuring } from '../support/gates.js';

type Run = (argument?: unknown) => Promise<void>;
type Step = (call: { run: Run }) => unknown;

const mistake = (text: string) =>
  crashed(expect.objectContaining({ message: expect.stringContaining(text) }));

it('runs around all that is added after it, and nothing that was added before', async () => {
  const storage = new AsyncLocalStorage<string>();
  const seen: Record<string, unknown> = {};
  const note = (place: string) => (seen[place] = storage.getStore() ?? 'outside');
  const factory = untyped()
    .before(({ allow }) => (note('earlier'), allow({ user: 'ada' })))
    .around(({ name, context, run }) => storage.run(`${name} ${context.user}`, run))
    .before(async ({ allow }) => (note('later'), allow()));
  const noting = (place: string) => z.any().refine(async () => note(place));
  await factory('a', { in: noting('in'), out: noting('out') }, () => note('handler'))(1);
  const inside = 'a ada';
  expect(seen).toEqual({
    earlier: 'outside',
    later: inside,
    in: inside,
    handler: inside,
    out: inside,
  });
});

it('nests in the order in which the steps were added', async () => {
  const events: string[] = [];
  const noting =
    (name: string): Step =>
    async ({ run }) => {
      events.push(`${name} starts`);
      await run();
      events.push(`${name} ends`);
    };
  await spyGate(untyped().around(noting('a')).around(noting('b'))).gate(1);
  expect(events).toEqual(['a starts', 'b starts', 'b ends', 'a ends']);
});

it('resolves `run` to nothing for a success, and ignores what the step returns', async () => {
  const got: unknown[] = [];
  const factory = untyped().around(async ({ run }) => (got.push(await run({ span: 1 })), 'forged'));
  expect(await factory('a', anything, identity)(1)).toStrictEqual({ ok: true, data: 1 });
  expect(got).toEqual([undefined]);
});

const error = new ApiError(404);
describe.each([
  ['invalid input', { ...anything, in: z.never() }, identity],
  ['invalid output', { ...anything, out: z.never() }, identity],
  ['a returned error', anything, () => error],
  ['a crash', anything, raise(error)],
])('for %s', (_name, schemas, handler) => {
  const callWith = (step: Step, options?: object) =>
    untyped(options).around(step)('a', schemas, handler)(1);

  it('rejects `run` with what `unwrap` throws', async () => {
    let rejection: unknown;
    const result = await callWith(({ run }) => run().catch((thrown) => (rejection = thrown)));
    expect(() => unwrap(result)).toThrow(rejection);
  });

  it.each<[string, Step]>([
    ['passes the rejection on', ({ run }) => run()],
    ['swallows it', ({ run }) => run().catch(() => 'fine')],
    ['returns it', ({ run }) => run().catch(identity)],
    ['throws another error', ({ run }) => run().catch(raise(new Error('Rollback failed')))],
    ['does not wait', ({ run }) => void run()],
  ])('keeps the failure if the step %s', async (_how, step) => {
    const plain = await untyped()('a', schemas, handler)(1);
    const unhandled = await unhandledDuring(async () => {
      expect(await callWith(step)).toEqual(plain);
    });
    expect(unhandled).toEqual([]);
  });

  it('rethrows control flow from the step', async () => {
    const redirect = nextRedirect();
    await expect(callWith(({ run }) => run().catch(raise(redirect)))).rejects.toBe(redirect);
  });
});

it('does not give `rethrow` a returned error or invalid input, although `run` rejects', async () => {
  const factory = untyped({ rethrow: () => true }).around(({ run }) => run());
  expect(await factory('a', anything, () => error)(1)).toStrictEqual(returned(error));
  expect(errorOf(await factory('a', { ...anything, in: z.never() }, identity)(1)).kind).toBe(
    'input',
  );
});

it('rejects `run` with control flow, which the step cannot swallow or replace', async () => {
  const redirect = nextRedirect();
  for (const onRejection of [() => 'fine', raise(new Error('Other')), raise(new Response())]) {
    const spy = vi.fn(onRejection);
    const factory = untyped().around(({ run }) => run().catch(spy));
    await expect(factory('a', anything, raise(redirect))(1)).rejects.toBe(redirect);
    expect(spy.mock.calls).toEqual([[redirect]]);
  }
});

describe('a second `run`', () => {
  const SECOND = '"test", an `around` step called `run` again';

  it.each<[string, Step]>([
    ['passes its rejection on', ({ run }) => run().then(run)],
    ['swallows it', ({ run }) => run().then(run).catch(identity)],
    ['ignores it', ({ run }) => run().then(() => void run())],
    ['starts both at once', ({ run }) => Promise.allSettled([run(), run()])],
  ])('makes a crash of a success if the step %s', async (_how, step) => {
    const { gate, handler } = spyGate(untyped().around(step));
    const unhandled = await unhandledDuring(async () => {
      expect(await gate(1)).toEqual(mistake(SECOND));
    });
    expect([unhandled, handler.mock.calls.length]).toEqual([[], 1]);
  });

  it('rejects, and leaves a failure as it is', async () => {
    const outcomes: unknown[] = [];
    const handler = vi.fn(() => error);
    const factory = untyped().around(async ({ run }) => {
      for (let attempt = 0; attempt < 2; attempt++) outcomes.push(await run().catch(identity));
    });
    expect(await factory('test', anything, handler)(1)).toStrictEqual(returned(error));
    expect(outcomes).toMatchObject([error, { message: expect.stringContaining(SECOND) }]);
    expect(handler).toHaveBeenCalledOnce();
  });
});

describe('a step that ends while `run` is pending', () => {
  const PENDING = mistake('return or await `run()`');

  it('is a crash once the handler has ended', async () => {
    const ended = vi.fn();
    const factory = untyped().around(({ run }) => void run());
    expect(await factory('a', anything, () => nextTurn().then(ended))(1)).toEqual(PENDING);
    expect(ended).toHaveBeenCalledOnce();
  });

  it('keeps a handler from starting after it', async () => {
    const factory = untyped()
      .around(async ({ run }) => void run())
      .before(({ allow }) => nextTurn(allow()));
    const { gate, handler } = spyGate(factory);
    expect(await gate(1)).toEqual(PENDING);
    expect(handler).not.toHaveBeenCalled();
  });

  it('is not one that waits through a callback', async () => {
    const step: Step = ({ run }) =>
      new Promise((resolve, reject) => void run().then(resolve, reject));
    const gate = untyped().around(step)('a', anything, () => nextTurn(7));
    expect(await gate(1)).toEqual({ ok: true, data: 7 });
  });
});

it('crashes if the step does not call `run`, and a late `run` starts nothing', async () => {
  let late: Run;
  const { gate, handler } = spyGate(untyped().around(({ run }) => ((late = run), new Response())));
  const unhandled = await unhandledDuring(async () => {
    expect(await gate(1)).toEqual(mistake('"test", an `around` step ended without calling `run`'));
    const outcome = late();
    await nextTurn();
    await expect(outcome).rejects.toThrow('without calling `run`');
  });
  expect([unhandled, handler.mock.calls]).toEqual([[], []]);
});

it('crashes if `run` is given an Error, even if it is then called without one', async () => {
  const step: Step = ({ run }) => run(error).catch(() => run());
  const { gate, handler } = spyGate(untyped().expose(ApiError).around(step));
  expect(await gate(1)).toEqual(mistake('`run` was given an Error'));
  expect(handler).not.toHaveBeenCalled();
});

describe.each([
  ['throws', (thrown: unknown) => raise(thrown)()],
  ['returns', identity],
])('a step that %s an Error', (_how, fail) => {
  it.each<[string, (thrown: Error) => Step, number]>([
    ['before `run`', (thrown) => () => fail(thrown), 0],
    [
      'after a success',
      (thrown) =>
        ({ run }) =>
          run().then(() => fail(thrown)),
      1,
    ],
    [
      'while a later step waits',
      (thrown) =>
        ({ run }) => (void run(), fail(thrown)),
      0,
    ],
  ])('%s counts as a handler that threw it', async (_when, stepFor, runs) => {
    async function resultFor(thrown: Error) {
      const factory = untyped()
        .expose(ApiError)
        .around(stepFor(thrown))
        .before(({ allow }) => nextTurn(allow()));
      const { gate, handler } = spyGate(factory);
      const result = await gate(1).catch(identity);
      expect(handler).toHaveBeenCalledTimes(runs);
      return result;
    }
    const [secret, redirect] = [new Error('Secret'), nextRedirect()];
    expect(await resultFor(secret)).toStrictEqual(crashed(secret));
    expect(await resultFor(error)).toStrictEqual(returned(error));
    expect(await resultFor(redirect)).toBe(redirect);
  });
});

it('crashes if the step throws `undefined` after a success', async () => {
  const { gate } = spyGate(untyped().around(({ run }) => run().then(raise(undefined))));
  expect(await gate(1)).toEqual(crashed(expect.any(Error)));
});
