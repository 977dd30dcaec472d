import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction } from '../../src/adapters/action/index.js';
import { toFetchHandler, toHttpResponse } from '../../src/adapters/http/index.js';
import { toConsumer } from '../../src/adapters/queue/index.js';
import {
  FieldError,
  formatGateError,
  passOn,
  PublicError,
  toPlainResult,
  unwrap,
  withGate,
  withGateAsync,
  type GateResult,
} from '../../src/index.js';
import { captureLog, post, sdkError, withStatus } from '../support/adapters.js';
import { anything, ApiError, crashed, returned, untyped } from '../support/factory.js';
import { errorOf, identity, raise } from '../support/gates.js';
import { listen } from '../support/node.js';
import { adapters } from '../support/send.js';

vi.resetModules();
const otherCopy = await import('../../src/index.js');

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

/** The HTTP status, what an action says, and what a queue does. */
type Seen = [status: number, said: string, action: string];
const CRASH: Seen = [500, 'hidden', 'retry'];
const told = (status: number, action = 'reject'): Seen => [status, 'Told', action];

type Gate = (input: unknown) => Promise<GateResult<unknown>>;

async function expectSeen(gate: Gate, [status, said, action]: Seen) {
  const seen: Record<string, unknown> = {};
  for (const [name, send] of Object.entries(adapters)) seen[name] = await send(gate as never);
  expect(seen).toEqual({
    toFetchHandler: status,
    toNodeHandler: status,
    toAction: said,
    toFormAction: said,
    toConsumer: action,
    toBullProcessor: action,
    toAmqpHandler: action,
  });
  // A queue logs every failure, and the others only what they hide.
  expect(console.error).toHaveBeenCalledTimes(said === 'hidden' ? 7 : 3);
}

const exposing = () => untyped().expose(ApiError);
const fastifyError = () => Object.assign(new Error('Told'), { name: 'FastifyError', status: 409 });

describe.each<[string, () => Error, Seen, Seen?]>([
  ['a PublicError', () => new PublicError('Told'), told(422)],
  ['a PublicError with a status', () => withStatus(404), told(404)],
  ['a public 408', () => withStatus(408), told(408, 'retry')],
  ['a public 429', () => withStatus(429), told(429, 'retry')],
  ['a public 503', () => withStatus(503), [503, 'hidden', 'retry'], CRASH],
  ['a FieldError', () => new FieldError('a', 'Told'), told(422)],
  ["another copy's PublicError", () => new otherCopy.PublicError('Told'), told(422)],
  ['an exposed error', () => new ApiError(403), told(403)],
  ['a frozen exposed error', () => Object.freeze(new ApiError(403)), told(403)],
  ['an exposed 503', () => new ApiError(503), [503, 'hidden', 'retry'], CRASH],
  ['a plain Error', () => new Error('Told'), CRASH],
  ["an SDK's 401", () => sdkError(401), CRASH],
  ['a ZodError', () => z.string().safeParse(1).error!, CRASH],
  [
    "an error with a PublicError's fields",
    () => Object.assign(new Error(), withStatus(404)),
    CRASH,
  ],
])('%s', (_name, make, whenReturned, whenThrown = whenReturned) => {
  describe.each([
    ['returned', make, whenReturned],
    ['thrown', () => raise(make())(), whenThrown],
  ])('that is %s', (_how, fail, seen) => {
    it(`is ${seen.join(', ')} in every adapter`, async () => {
      await expectSeen(exposing()('a', anything, fail), seen);
    });

    it('means the same from a step, and to the helpers and listeners', async () => {
      const heard = vi.fn();
      const result = await exposing().onResult(heard).before(fail)('a', anything, identity)(1);
      const [status, said] = seen;
      const message = said === 'hidden' ? 'Something went wrong' : said;
      expect(toPlainResult(result)).toMatchObject({ error: { message } });
      expect(JSON.parse(toHttpResponse(result).body!)).toMatchObject({ status, detail: message });
      expect(!!heard.mock.lastCall![0].serverError).toBe(status >= 500);
    });
  });
});

it.each<[string, object, Seen]>([
  ['input', { in: z.never() }, [400, 'Invalid input', 'reject']],
  ['output', { out: z.never() }, [500, 'hidden', 'reject']],
])('answers invalid %s', async (_side, schemas, seen) => {
  await expectSeen(withGateAsync({ ...anything, ...schemas }, identity), seen);
});

it("shows a framework's returned error everywhere, and its thrown error only over HTTP", async () => {
  await expectSeen(withGateAsync(anything, fastifyError), told(409));
  const throwing = withGateAsync(anything, raise(fastifyError()));
  const seen = await Promise.all(Object.values(adapters).map((send) => send(throwing as never)));
  expect(seen).toEqual([409, 409, 'hidden', 'hidden', 'retry', 'retry', 'retry']);
});

describe('a PublicError', () => {
  const issues = [{ path: ['items', 0, 'qty'], message: 'Too many' }];
  const cause = new Error('secret');
  const gate = withGate(
    anything,
    () => new PublicError('Check it', { code: 'bad', issues, cause }),
  );

  it('gives a client its message, code and issues, and not its cause', async () => {
    const shown = { code: 'bad', issues: [{ ...issues[0], code: 'custom' }] };
    expect(await (await toFetchHandler(gate)(post('1'))).json()).toEqual({
      ...{ title: 'Unprocessable Content', status: 422, detail: 'Check it' },
      ...shown,
    });
    const state = await toFormAction(gate)(null, new FormData());
    expect(state.error).toEqual({ kind: 'handler', message: 'Check it', ...shown });
    expect(state.fieldErrors).toEqual({ 'items[0].qty': ['Too many'] });
    expect(errorOf(gate(1)).error.cause).toBe(cause);
  });

  it('has its message and its issues in a log line', () => {
    expect(formatGateError(errorOf(gate(1)))).toBe(
      'Handler failed: PublicError: Check it; items[0].qty: Too many',
    );
  });

  it("takes Zod's issues, and sends none of their input", () => {
    const parsed = z.object({ a: z.int('No') }).safeParse({ a: 'secret' }, { reportInput: true });
    const error = new PublicError('Check it', { issues: parsed.error!.issues });
    expect(toPlainResult(withGate(anything, () => error)(1))).toEqual({
      ok: false,
      error: {
        kind: 'handler',
        message: 'Check it',
        issues: [{ path: ['a'], code: 'invalid_type', message: 'No' }],
      },
    });
  });

  it('takes nothing from a caught error that is given as its options', () => {
    const caught = Object.assign(sdkError(401), { code: 'secret', issues });
    const plain = { message: 'duplicate key', code: 'secret' };
    for (const error of [
      new PublicError('No', caught as never),
      new PublicError('No', plain as never),
      new FieldError('a', 'No', caught),
    ]) {
      const { status, body } = toHttpResponse(withGate(anything, () => error)(1));
      expect([status, body]).toEqual([422, expect.not.stringMatching(/secret|Too many/)]);
    }
    expect(new PublicError('No', caught as never).cause).toBe(caught);
  });

  it("uses a FieldError's getters, and the message that it has when it is sent", () => {
    class Taken extends FieldError {
      readonly code = 'taken';
      get issues() {
        return ['internal'];
      }
      get status() {
        return 409;
      }
    }
    const error = Object.assign(new Taken('email', 'errors.taken'), { message: 'Schon vergeben' });
    expect(JSON.parse(toHttpResponse(withGate(anything, () => error)(1)).body!)).toMatchObject({
      status: 409,
      code: 'taken',
      issues: [{ path: ['email'], message: 'Schon vergeben' }],
    });
  });

  it('lets a subclass declare its code and status', () => {
    class SoldOut extends PublicError {
      override readonly code = 'sold_out';
      override readonly status = 409;
    }
    const { body } = toHttpResponse(withGate(anything, () => new SoldOut('None left'))(1));
    expect(JSON.parse(body!)).toMatchObject({ status: 409, code: 'sold_out', detail: 'None left' });
    expect(new FieldError('a', 'No')).toBeInstanceOf(PublicError);
  });
});

it.each(Object.entries(adapters))('%s tells `onError` whether it was a crash', async (_, send) => {
  const onError = vi.fn();
  const [secret, shown] = [new Error('secret'), new PublicError('Told')];
  for (const handler of [() => secret, raise(shown)]) {
    await send(withGate(anything, handler) as never, { onError } as never);
  }
  expect(onError.mock.calls).toStrictEqual([[crashed(secret).error], [returned(shown).error]]);
});

it("leaves a wrapper's result as it is, for a caller who reads it", () => {
  const findUser = withGate({ in: z.int(), out: z.string() }, () => new Error('User not found'));
  const describeResult = (result: ReturnType<typeof findUser>) => {
    if (result.ok) return result.data;
    switch (result.error.kind) {
      case 'input':
        return 'Bad input';
      case 'output':
        return 'Bad output';
      case 'handler':
        return result.error.error.message;
    }
  };
  expect([findUser(1), findUser('')].map(describeResult)).toEqual(['User not found', 'Bad input']);
  expect(findUser(1)).toStrictEqual(returned(new Error('User not found')));
  const error = new PublicError('Told');
  expect(withGate(anything, raise(error))(1)).toStrictEqual(crashed(error));
});

describe('the default log', () => {
  it('has the stack of a returned error that is not public, and names the cure', async () => {
    await toAction(withGate(anything, () => new Error('Down')))(1);
    expect(log()).toMatch(/^r-gatekeeper: .*PublicError.*: Down\n +at .*fault\.test\.ts/);
  });

  it.each(Object.entries(adapters))('of %s names a gate that has a name', async (_name, send) => {
    await send(untyped()('getUser', anything, raise('Down')) as never);
    await send(withGate(anything, raise('Down')) as never);
    expect(log().match(/(?<=threw: ).*/g)).toEqual(['Down (gate "getUser")', 'Down']);
  });
});

describe('an error from `verify`', () => {
  const ask = async (answer: unknown, options = {}) => {
    const gate = exposing()('a', anything, identity);
    const verify = () => answer as boolean;
    return (await toFetchHandler(gate, { verify, ...options })(post('1'))).json();
  };

  it('is the same 401 as for `false`, and is logged, if it is not public', async () => {
    const forFalse = await ask(false);
    expect([forFalse.status, log()]).toEqual([401, '']);
    expect(await ask(new Error('secret'))).toEqual(forFalse);
    expect(console.error).toHaveBeenCalledOnce();
    expect(log()).toContain('caused by secret');
  });

  it('reaches `onError` as the cause of that 401', async () => {
    const [cause, onError] = [new Error('secret'), vi.fn()];
    await ask(cause, { onError });
    expect(onError.mock.calls).toMatchObject([[{ error: { status: 401, cause } }]]);
  });

  it.each([withStatus(403), new ApiError(403)])('is sent if it is public', async (error) => {
    expect(await ask(error)).toMatchObject({ status: 403, detail: 'Told' });
  });
});

describe("an inner gate's exposed error", () => {
  const inner = exposing()('inner', anything, () => raise(new ApiError(404))());
  const unwrapping = async () => unwrap(await inner(1));

  it('stays public through `passOn`, even in another copy of the library', async () => {
    const outer = otherCopy.withGateAsync(anything, async () => passOn((await inner(1)) as never));
    expect(otherCopy.toPlainResult(await outer(1))).toMatchObject({ error: { message: 'Told' } });
    await expectSeen(outer, told(404));
  });

  it('is a crash through `unwrap`', () => expectSeen(withGateAsync(anything, unwrapping), CRASH));

  it('is public through `unwrap` if the outer gate exposes it too', () =>
    expectSeen(exposing()('outer', anything, unwrapping), told(404)));
});

it.each<[string, object, () => unknown]>([
  ['crash', {}, raise(sdkError(401))],
  ['invalid input', { in: z.never() }, identity as never],
  ['invalid output', { out: z.never() }, identity as never],
])("hides an inner gate's %s that the outer handler returns", async (_name, schemas, handler) => {
  const inner = withGate({ ...anything, ...schemas }, handler);
  await expectSeen(
    withGateAsync(anything, () => errorOf(inner(1)).error),
    CRASH,
  );
  vi.mocked(console.error).mockClear();
  const catching = () => (async () => unwrap(inner(1)))().catch(identity);
  await expectSeen(withGateAsync(anything, catching), CRASH);
});

describe("a user's function around a gate", () => {
  const around = (wrapper: () => unknown) =>
    Object.assign(wrapper, withGate(anything, identity)) as Gate;

  it.each([
    ['throws', raise(sdkError(401))],
    ['rejects', () => Promise.reject(sdkError(401))],
    ['returns no result', () => undefined],
  ])('is a logged crash if it %s', (_how, wrapper) => expectSeen(around(wrapper), CRASH));

  it('may throw a PublicError', () =>
    expectSeen(around(raise(withStatus(429))), told(429, 'retry')));

  it('may throw control flow', async () => {
    const redirect = new Response();
    await expect(toConsumer(around(raise(redirect)) as never)(1)).rejects.toBe(redirect);
  });
});

it('is a crash everywhere when a Response from `fetch` is thrown, whatever `rethrow` says', async () => {
  const url = await listen((_request, response) => response.writeHead(401).end('secret'));
  const handler = async () => raise(await fetch(url))();
  await expectSeen(withGateAsync(anything, handler, { rethrow: () => true }), CRASH);
  expect(await untyped().before(handler)('a', anything, identity)(1)).toEqual(
    crashed(expect.objectContaining({ message: expect.stringContaining('from `fetch`') })),
  );
});
