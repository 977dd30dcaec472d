import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../../src/adapters/action/index.js';
import { toBullProcessor, toConsumer } from '../../../src/adapters/queue/index.js';
import { withGate } from '../../../src/index.js';
import { captureLog, sdkError, withStatus } from '../../support/adapters.js';
import { failureOf, raise } from '../../support/gates.js';
import { adapters } from '../../support/send.js';

const DEEDS = {
  'returns an Error': () => withStatus(403),
  'throws an Error': raise(sdkError(403)),
  'returns a Response': () => new Response(null, { status: 402 }),
  'throws a Response': () => raise(new Response(null, { status: 402 }))(),
};

// What comes of each deed, in the order above.
const TABLE: [adapter: string, hooks: string[], outcomes: unknown[]][] = [
  ['toFetchHandler', ['context', 'params', 'input'], [403, 500, 402, 'rethrown']],
  ['toFetchHandler', ['verify'], [403, 500, 401, 'rethrown']],
  ['toNodeHandler', ['context', 'params', 'input'], [403, 500, 402, 402]],
  ['toNodeHandler', ['verify'], [403, 500, 401, 402]],
  ['toAction', ['context'], ['Told', 'hidden', 'hidden', 'rethrown']],
  ['toFormAction', ['context'], ['Told', 'hidden', 'hidden', 'rethrown']],
  ['toConsumer', ['context'], ['reject', 'retry', 'retry', 'rethrown']],
  ['toBullProcessor', ['context'], ['reject', 'retry', 'retry', 'retry']],
  ['toAmqpHandler', ['context'], ['reject', 'retry', 'retry', 'retry']],
];

const gateOf = (handler: () => unknown) =>
  withGate({ in: z.object({ note: z.string().optional() }), out: z.unknown() }, handler) as never;

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

describe.each(
  TABLE.flatMap(([adapter, hooks, outcomes]) => hooks.map((hook) => ({ adapter, hook, outcomes }))),
)('$hook in $adapter', ({ adapter, hook, outcomes }) => {
  it.each(Object.entries(DEEDS).map(([name, deed], at) => ({ name, deed, outcome: outcomes[at] })))(
    'keeps the handler from running when it $name: $outcome',
    async ({ deed, outcome }) => {
      const handler = vi.fn();
      for (const act of [deed, async () => deed()]) {
        const sending = adapters[adapter]!(gateOf(handler), { [hook]: act } as never);
        expect(await sending.catch(() => 'rethrown')).toBe(outcome);
      }
      expect(handler).not.toHaveBeenCalled();
      if ([500, 'hidden', 'retry'].includes(outcome as never))
        expect(log()).toMatch(/Told|status 402/);
    },
  );
});

describe.each(Object.entries(adapters))('%s', (_name, send) => {
  class ActionFailure {
    status = 401;
    data = {};
  }

  it.each([null, false, undefined, new ActionFailure(), failureOf(z.never(), 1)])(
    'crashes, and says what to return, if `context` returns %o',
    async (answer) => {
      const handler = vi.fn();
      for (const context of [() => answer, async () => answer]) {
        expect([500, 'hidden', 'retry']).toContain(
          await send(gateOf(handler), { context } as never),
        );
      }
      expect(handler).not.toHaveBeenCalled();
      expect(log()).toContain('Return `{ user }` or `{}` to go on, or an error to refuse');
    },
  );

  it.each([{}, { user: null }, { status: 401, data: {} }, { ok: true, data: 1 }, 'ada', 0, true])(
    'takes %o as an ordinary context',
    async (context) => {
      const handler = vi.fn();
      await send(gateOf(handler), { context: () => context } as never);
      expect(handler.mock.calls).toEqual([[{}, context]]);
    },
  );

  it.each([
    [{ contxt: () => ({}) }, 'There is no option `contxt`'],
    [{ verify: undefined }, '`verify` must be a function'],
    [{ verify: '' }, '`verify` must be a function'],
    [() => ({}), 'The options must be an object'],
  ])('throws a TypeError for the options %o', async (options, message) => {
    const handler = vi.fn();
    const sending = (async () => send(gateOf(handler), options as never))();
    await expect(sending).rejects.toThrow(TypeError);
    await expect(sending).rejects.toThrow(message);
    expect(handler).not.toHaveBeenCalled();
  });

  it('uses a hook that the options inherit, as from a class', async () => {
    const handler = vi.fn();
    await send(gateOf(handler), Object.create({ context: () => withStatus(401) }) as never);
    expect(handler).not.toHaveBeenCalled();
  });

  it("takes another adapter's options, and other options that are `undefined`", async () => {
    const handler = vi.fn();
    await send(gateOf(handler), { status: 201, retry() {}, bind: [], context: undefined } as never);
    expect(handler).toHaveBeenCalledOnce();
  });

  it("gives the framework's arguments only to an `onError` that declares them", async () => {
    const reported: unknown[][] = [];
    const context = vi.fn((..._args: unknown[]) => ({}));
    for (const onError of [
      (...args: unknown[]) => reported.push(args),
      (error: unknown, ...rest: unknown[]) => reported.push([error, ...rest]),
      (error: unknown, first: unknown, ...rest: unknown[]) =>
        reported.push([error, first, ...rest]),
    ]) {
      await send(gateOf(raise('boom')), { context, onError } as never);
    }
    const given = context.mock.lastCall!;
    expect(reported.map((args) => args.length)).toEqual([1, 1, given.length + 1]);
    expect(reported[2]![1]).toBe(given[0]);
  });
});

it("applies the gate's `rethrow` to `context`", async () => {
  const gate = withGate({ in: z.any(), out: z.any() }, () => 1, { rethrow: (it) => it === 'own' });
  await expect(toAction(gate, { context: raise('own') })(1)).rejects.toBe('own');
});

it('gives `decode` only the body', async () => {
  const decode = vi.fn(() => ({}));
  await toConsumer(
    gateOf(() => 1),
    { decode },
  )('x', 'secret');
  expect(decode.mock.calls).toEqual([['x']]);
});

it("throws on BullMQ's signal from a gate inside a user's function", async () => {
  const signal = Object.assign(new Error(), { name: 'DelayedError' });
  for (const handler of [raise(signal), () => signal]) {
    const gate = withGate({ in: z.any(), out: z.any() }, handler);
    const around = Object.assign((input: unknown) => gate(input), { schemas: gate.schemas });
    await expect(toBullProcessor(around)({ data: 1 })).rejects.toBe(signal);
  }
  expect(log()).toBe('');
});
