import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction } from '../../src/adapters/action/index.js';
import { toFetchHandler, toNodeHandler } from '../../src/adapters/http/index.js';
import { toAmqpHandler, toBullProcessor, toConsumer } from '../../src/adapters/queue/index.js';
import { captureLog, post } from '../support/adapters.js';
import { anything, ApiError, crashed, returned, spyGate, untyped } from '../support/factory.js';
import { identity, raise } from '../support/gates.js';
import { listen } from '../support/node.js';

type Send = (gate: never, options?: never) => Promise<unknown>;

const json = { method: 'POST', body: '1', headers: { 'content-type': 'application/json' } };
const channel = { ack() {}, nack() {} };

const ADAPTERS: Record<string, Send> = {
  toFetchHandler: (gate, options) => toFetchHandler(gate, options)(post('1')),
  toNodeHandler: async (gate, options) => fetch(await listen(toNodeHandler(gate, options)), json),
  toAction: (gate, options) => toAction(gate, options)(1),
  toFormAction: (gate, options) => toFormAction(gate, options)(null, new FormData()),
  toBullProcessor: (gate, options) => toBullProcessor(gate, options)({ data: 1 }).catch(identity),
  toAmqpHandler: (gate, options) =>
    toAmqpHandler(channel, gate, { ...(options as object | undefined), retryDelayMs: 0 })({
      content: Buffer.from('1'),
    }),
  toConsumer: (gate, options) => toConsumer(gate, options)('1'),
};

let log: () => string;
let heard: ReturnType<typeof vi.fn<(call: unknown) => void>>;
beforeEach(() => {
  log = captureLog();
  heard = vi.fn();
});
const listening = () => untyped().expose(ApiError).onResult(heard);
const withUser = { context: () => ({ user: 'ada' }) };

describe.each(Object.entries(ADAPTERS))('%s', (name, adapter) => {
  async function send(options?: object) {
    const { gate, handler } = spyGate(listening());
    await adapter(gate as never, options as never);
    return handler.mock.calls.map(([, context]) => context);
  }

  it('gives the gate no request, job or message if it has no `context`', async () => {
    expect(await send()).toStrictEqual([{}]);
  });

  it('gives the gate what `context` returns, and the listeners hear the call once', async () => {
    expect(await send(withUser)).toEqual([{ user: 'ada' }]);
    expect(heard.mock.calls).toMatchObject([[{ context: { user: 'ada' }, result: { ok: true } }]]);
  });

  it.each([
    ['returns an error', identity, new ApiError(401), returned],
    ['throws an exposed error', (error: Error) => raise(error)(), new ApiError(401), returned],
    ['crashes', (error: Error) => raise(error)(), new Error('Down'), crashed],
  ])('tells the listeners if `context` %s', async (_how, fail, error, toResult) => {
    expect(await send({ context: () => fail(error) })).toEqual([]);
    const serverError = toResult === crashed ? error : undefined;
    const call = { name: 'test', context: {}, result: toResult(error), serverError };
    expect(heard.mock.calls).toStrictEqual([[{ ...call, durationMs: expect.any(Number) }]]);
  });

  it('tells them of a Response from `context`: a returned error if it is sent, else a crash', async () => {
    expect(await send({ context: () => new Response('Secret', { status: 401 }) })).toEqual([]);
    const isSent = /Fetch|Node/.test(name);
    const error = expect.objectContaining({ message: expect.stringContaining('status 401') });
    const serverError = isSent ? undefined : error;
    const result = (isSent ? returned : crashed)(error);
    expect(heard.mock.calls).toEqual([[expect.objectContaining({ result, serverError })]]);
  });

  it('keeps its own log on', async () => {
    await adapter(listening()('a', anything, raise(new Error('Down'))) as never);
    expect(log()).toMatch(/^r-gatekeeper: Handler threw: Down.*\n +at /);
    expect(heard).toHaveBeenCalledOnce();
  });
});

it("forwards the argument of toConsumer's caller, also for a message that it refuses", async () => {
  const consume = toConsumer(spyGate(listening()).gate);
  expect(await consume('1', { user: 'ada' })).toEqual({ action: 'ack', data: { user: 'ada' } });
  await consume('{', { user: 'bob' });
  expect(heard.mock.lastCall).toMatchObject([
    { context: { user: 'bob' }, result: { error: { kind: 'input' } } },
  ]);
});

it.each([
  [415, post('1', { 'content-type': 'text/csv' }), {}],
  [400, post('{'), {}],
  [400, post('['.repeat(300) + ']'.repeat(300)), {}],
  [413, post('12'), { maxBodyBytes: 1 }],
  [401, post('1'), { verify: () => false }],
  [403, post('1'), { input: raise(new ApiError(403)) }],
  [302, post('1'), { params: () => Response.redirect('http://localhost/in') }],
])(
  'tells the listeners of a %i before the gate, with the context',
  async (status, request, more) => {
    const step = vi.fn();
    const { gate } = spyGate(listening().before(step));
    const response = await toFetchHandler(gate, { ...withUser, ...more })(request);
    expect(response.status).toBe(status);
    expect(heard.mock.calls).toMatchObject([
      [{ context: { user: 'ada' }, result: { ok: false }, serverError: undefined }],
    ]);
    expect(step).not.toHaveBeenCalled();
  },
);

it('tells them the status with which a hook has answered through the response', async () => {
  const route = toNodeHandler(spyGate(listening()).gate, {
    context: (_request, response: import('node:http').ServerResponse) =>
      response.writeHead(403).end(),
  });
  expect((await fetch(await listen(route), json)).status).toBe(403);
  expect(heard.mock.calls).toMatchObject([[{ result: returned({ status: 403 }) }]]);
});

it('tells them of control flow in `context`, but not of what happens after the call', async () => {
  const response = new Response();
  const { gate } = spyGate(listening());
  await expect(toAction(gate, { context: raise(response) })(1)).rejects.toBe(response);
  expect(heard.mock.calls).toMatchObject([[{ rethrown: true, serverError: undefined }]]);

  heard.mockClear();
  const unsendable = toFetchHandler(listening()('a', anything, () => new Map()));
  expect((await unsendable(post('1'))).status).toBe(500);
  expect(heard.mock.calls).toMatchObject([[{ result: { ok: true } }]]);
});

it("applies the factory's `rethrow` to `context`", async () => {
  const { gate } = spyGate(untyped({ rethrow: (thrown: unknown) => thrown === 'own' }));
  await expect(toAction(gate, { context: raise('own') })(1)).rejects.toBe('own');
});

it("lets BullMQ's control flow through from each place, and tells only the listeners", async () => {
  class DelayedError extends Error {}
  const delayed = new DelayedError();
  const gates = [
    listening().expose(DelayedError)('a', anything, raise(delayed)),
    listening().before(raise(delayed))('a', anything, identity),
    listening().before(() => delayed)('a', anything, identity),
    listening().around(raise(delayed))('a', anything, identity),
    listening().around(({ run }) => run().catch(() => {}))('a', anything, () => delayed),
  ];
  for (const gate of gates) await expect(toBullProcessor(gate)({ data: 1 })).rejects.toBe(delayed);
  expect(heard.mock.calls).toMatchObject(
    gates.map(() => [{ result: returned(delayed), rethrown: true }]),
  );
  expect(log()).toBe('');
});

it('refuses a user without permission before it says anything of the input', async () => {
  const schemas = { in: z.object({ secretField: z.int() }), out: z.void() };
  const { gate } = spyGate(
    untyped()
      .expose(ApiError)
      .before(() => new ApiError(403)),
    schemas,
  );
  const response = await toFetchHandler(gate)(post('{}'));
  expect(await response.json()).toEqual({
    title: 'Forbidden',
    status: 403,
    detail: 'Told',
    issues: [],
  });
});

it('fails closed behind a wrapper that hides the factory, and so gets the request', async () => {
  const { gate, handler } = spyGate(untyped());
  const wrapper = Object.assign((...args: unknown[]) => gate(...args), { schemas: gate.schemas });
  expect((await toFetchHandler(wrapper)(post('1'))).status).toBe(500);
  expect(log()).toContain('`{ user }`');
  expect(handler).not.toHaveBeenCalled();
});
