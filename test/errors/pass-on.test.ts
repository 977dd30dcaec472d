import { beforeEach, describe, expect, it } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../src/adapters/action/index.js';
import { toFetchHandler, toNodeHandler } from '../../src/adapters/http/index.js';
import { toConsumer } from '../../src/adapters/queue/index.js';
import {
  FieldError,
  passOn,
  PublicError,
  toPlainResult,
  unwrap,
  withGate,
  withGateAsync,
  type GateResult,
} from '../../src/index.js';
import { captureLog, post, sdkError, withStatus } from '../support/adapters.js';
import { failureOf, identity, raise } from '../support/gates.js';
import { listen } from '../support/node.js';

const anything = { in: z.any(), out: z.any() };
const HIDDEN = 'Something went wrong';

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

type Pass = (result: GateResult<unknown>) => unknown;
const withPassOn: Pass = (result) => (result.ok ? result.data : passOn(result));

/** What a client gets: the HTTP status, the message, and what a queue does. */
type Seen = [status: number, message: string, action: string];
const CRASH: Seen = [500, HIDDEN, 'retry'];

const innerGate = (handler: () => unknown, schemas = {}) =>
  withGateAsync({ ...anything, ...schemas }, handler);
const secretShape = z.object({ secret: z.int() });

/** The innermost gate, what is logged if its failure is hidden, and what `passOn` makes of it. */
const FAILURES: [string, ReturnType<typeof innerGate>, string, Seen][] = [
  ['a returned error', innerGate(() => new Error('secret')), 'secret', CRASH],
  ['a thrown 404', innerGate(raise(withStatus(404))), 'Told', [404, 'Told', 'reject']],
  ['a PublicError', innerGate(() => new PublicError('Told')), 'Told', [422, 'Told', 'reject']],
  ['a FieldError', innerGate(() => new FieldError('a', 'Told')), 'Told', [422, 'Told', 'reject']],
  ['a returned 404', innerGate(() => withStatus(404)), 'Told', [404, 'Told', 'reject']],
  ['a returned 429', innerGate(() => withStatus(429)), 'Told', [429, 'Told', 'retry']],
  ['a returned 503', innerGate(() => withStatus(503)), 'Told', [503, HIDDEN, 'retry']],
  ['a crash', innerGate(raise(new Error('secret password'))), 'secret password', CRASH],
  ["an SDK's thrown 401", innerGate(raise(sdkError(401))), 'Told', CRASH],
  ['a thrown text', innerGate(raise('secret')), 'secret', CRASH],
  ['invalid input', innerGate(() => 1, { in: secretShape }), 'secret: Invalid input', CRASH],
  ['invalid output', innerGate(() => ({}), { out: secretShape }), 'ZodError: secret: ', CRASH],
];

describe.each([
  ['passOn', withPassOn],
  ['unwrap', unwrap],
])('three nested gates, with %s', (way, pass) => {
  const around = (gate: (input: unknown) => Promise<GateResult<unknown>>) =>
    withGateAsync(anything, async (input) => pass(await gate(input)));

  it('give the data of a success', async () => {
    expect(await around(around(innerGate(() => 7)))({})).toEqual({ ok: true, data: 7 });
  });

  it('let control flow through', async () => {
    const redirect = new Response();
    await expect(around(around(innerGate(raise(redirect))))({})).rejects.toBe(redirect);
  });

  describe.each(FAILURES)('after %s', (_name, inner, logged, passedOn) => {
    // A thrown 5xx is a crash.
    const [status, message, action] = way === 'unwrap' && passedOn[0] >= 500 ? CRASH : passedOn;
    const outer = around(around(inner));
    const expectLogIfHidden = () =>
      expect(log()).toEqual(message === HIDDEN ? expect.stringContaining(logged) : '');

    it(`answer ${status} over HTTP`, async () => {
      const url = await listen(toNodeHandler(outer));
      const replies = [await toFetchHandler(outer)(post('{}')), await fetch(url)];
      for (const reply of replies) {
        const text = await reply.text();
        expect([reply.status, JSON.parse(text).detail]).toEqual([status, message]);
        expect(text).not.toContain('secret');
      }
      expectLogIfHidden();
    });

    it(`say "${message}" in an action`, async () => {
      const result = await toAction(outer)({});
      expect(result).toMatchObject({ error: { kind: 'handler', message } });
      expect(JSON.stringify(result)).not.toContain('secret');
      expectLogIfHidden();
    });

    it(`${action} the message in a queue`, async () => {
      expect((await toConsumer(outer)('{}')).action).toBe(action);
      expect(log()).toContain(logged);
    });

    it('mean the same from `context`', async () => {
      const context = async () => pass(await around(inner)({}));
      const reply = await toFetchHandler(withGate(anything, identity), { context })(post('{}'));
      expect([reply.status, (await reply.json()).detail]).toEqual([status, message]);
    });
  });
});

it('gives the very error that the inner handler returned', () => {
  const error = new FieldError('a', 'Taken');
  expect(withPassOn(withGate(anything, () => error)(1))).toBe(error);
});

it.each([
  ['a success', { ok: true, data: 1 }, 'check `ok` first'],
  ['a promise', Promise.resolve(failureOf(z.never(), 1)), '`await`'],
  ["an action's result", toPlainResult(failureOf(z.never(), 1)), 'plain result'],
  ['nothing', undefined, "a gate's result"],
])('names itself and the mistake if it gets %s', (_name, wrong, hint) => {
  expect(() => passOn(wrong as never)).toThrow(TypeError);
  expect(() => passOn(wrong as never)).toThrow(new RegExp(`^\`passOn\` .*${hint}`));
});

it("logs only the first issues of a crash's cause, each on the same line", async () => {
  const keys = Array.from({ length: 12 }, (_, index) => [`key\n${index}`, '']);
  const cause = z.record(z.string(), z.int('No')).safeParse(Object.fromEntries(keys)).error;
  await toAction(withGate(anything, raise(new Error('Outer', { cause }))))(1);
  expect(log().split('\n').at(-1)).toMatch(/^ {2}caused by ZodError: key\\n0: No; .*; and 2 more$/);
});
