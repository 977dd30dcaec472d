import { createReadStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import type { Request, Response as ExpressResponse } from 'express';
import fastify, { type FastifyReply } from 'fastify';
import { createMocks, type RequestOptions } from 'node-mocks-http';
import passport from 'passport';
import { Strategy } from 'passport-http-bearer';
import { withGateAsync } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { EXPRESS_VERSIONS } from './support/express.js';
import { temporaryFolder } from './support/processes.js';
import { listen, listenFastify, postJson } from './support/servers.js';

const handler = vi.fn((input: unknown): unknown => input);
const onError = vi.fn();
const route = (options: object = {}, schema: z.ZodType = z.unknown()) =>
  toNodeHandler(withGateAsync({ in: schema, out: z.unknown() }, handler), { onError, ...options });
const reported = () => onError.mock.calls.map(([{ error }]) => error.message);
const textOf = async (response: Response) => [response.status, await response.text()];
const HOOKS = ['context', 'verify', 'params', 'input'];
beforeEach(() => void vi.resetAllMocks());

const folder = temporaryFolder();
const PAGE = join(folder, 'sign-in.ejs');
writeFileSync(PAGE, 'Sign in');

describe.each(EXPRESS_VERSIONS)('%s', (_name, express) => {
  it('refuses Passport as `context`, and works with it before the route', async () => {
    const bearer = new passport.Passport()
      .use(new Strategy((token, done) => done(null, token === 'good' && { name: 'Ada' })))
      .authenticate('bearer', { session: false });
    expect(() => route({ context: bearer })).toThrow(TypeError);
    expect(() => route({ context: bearer })).toThrow('mount it before the route');

    const url = await listen(
      express().post('/', bearer, route({ context: (req: Request) => req.user })),
    );
    expect((await postJson(url, '1', { authorization: 'Bearer forged' })).status).toBe(401);
    expect(handler).not.toHaveBeenCalled();
    await postJson(url, '1', { authorization: 'Bearer good' });
    expect(handler.mock.calls).toEqual([[1, { name: 'Ada' }]]);
  });

  // A view engine that reads its file later, as most do.
  const withViews = () =>
    express().engine(
      'ejs',
      (_path, _locals, done) => void sleep(5).then(() => done(null, 'Sign in')),
    );
  const lateAnswers: [string, (response: ExpressResponse) => unknown][] = [
    ['sendFile', (response) => response.sendFile(PAGE)],
    ['download', (response) => response.download(PAGE)],
    ['render', (response) => response.render(PAGE)],
  ];

  describe.each([...HOOKS, 'respond'])('the %s hook', (hook) => {
    it.each(lateAnswers)('has answered if it calls %s', async (_method, answer) => {
      const respond = vi.fn();
      const act = (...args: ExpressResponse[]) => answer(args.at(-1)!.status(401));
      const url = await listen(withViews().post('/', route({ respond, [hook]: act })));
      expect(await textOf(await postJson(url, '1'))).toEqual([401, 'Sign in']);
      expect(handler).toHaveBeenCalledTimes(hook === 'respond' ? 1 : 0);
      expect(respond).not.toHaveBeenCalled();
    });
  });

  it('leaves a missing file to Express, and does not run the handler', async () => {
    const context = (_req: Request, res: ExpressResponse) => res.sendFile(join(folder, 'missing'));
    const url = await listen(express().set('env', 'test').post('/', route({ context })));
    expect((await postJson(url, '1')).status).toBe(404);
    expect(handler).not.toHaveBeenCalled();
  });

  it('has not answered if `render` has a callback, or `sendFile` throws', async () => {
    const render = (_req: Request, res: ExpressResponse) =>
      new Promise((resolve) => res.render(PAGE, (_error, html) => resolve(html)));
    const app = withViews().post('/render', route({ context: render }));
    app.post(
      '/throw',
      route({ context: (_req: Request, res: ExpressResponse) => res.sendFile('a') }),
    );
    const url = await listen(app);
    expect(await textOf(await postJson(`${url}/render`, '1'))).toEqual([200, '1']);
    expect((await postJson(`${url}/throw`, '1')).status).toBe(500);
  });

  it.each([202, 200])('sends the status %i that `respond` sets', async (status) => {
    const respond = (...args: ExpressResponse[]) => void args[3].status(status);
    const url = await listen(express().post('/', route({ respond, status: 201 })));
    expect(await textOf(await postJson(url, '1'))).toEqual([status, '1']);
  });

  it('reads `text/plain` as JSON, with or without `express.text()`', async () => {
    const beacon = route({ accept: ['text/plain'] });
    const url = await listen(express().post('/a', beacon).post('/b', express.text(), beacon));
    for (const path of ['/a', '/b']) {
      const send = (body: string) => fetch(url + path, { method: 'POST', body });
      expect(await (await send('{"a": 1}')).json()).toEqual({ a: 1 });
      expect((await send('{')).status).toBe(400);
    }
  });

  it('answers 500 for a missing file, without the headers of the download', async () => {
    const headers = { 'content-disposition': 'attachment' };
    const failing = new ReadableStream({ pull: () => Promise.reject(new Error('ENOENT')) });
    handler.mockImplementationOnce(() => createReadStream(join(folder, 'missing')));
    handler.mockImplementationOnce(() => new Response(failing, { headers }));
    const url = await listen(express().use(compression()).get('/', route()));
    for (const response of [await fetch(url), await fetch(url)]) {
      expect([response.status, response.headers.has('content-disposition')]).toEqual([500, false]);
    }
    expect(reported()).toEqual(Array(2).fill(expect.stringContaining('ENOENT')));
  });

  it('flushes each server-sent event through compression', async () => {
    let events!: ReadableStreamDefaultController<string>;
    const cancel = vi.fn();
    const stream = new ReadableStream({
      start: (controller) => void (events = controller),
      cancel,
    });
    handler.mockReturnValue(
      new Response(stream, { headers: { 'content-type': 'text/event-stream' } }),
    );
    const url = await listen(express().use(compression()).get('/', route()));
    const response = await fetch(url, { signal: AbortSignal.timeout(10_000) });
    expect(response.headers.get('content-encoding')).toBe('gzip');
    const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
    for (const event of ['data: 1\n\n', 'data: 2\n\n']) {
      events.enqueue(event);
      expect((await reader.read()).value).toBe(event);
    }
    await reader.cancel();
    await expect.poll(() => cancel).toHaveBeenCalled();
  });
});

describe('Fastify', () => {
  it.each(HOOKS)('has answered if the %s hook calls callNotFound', async (hook) => {
    const app = fastify().setNotFoundHandler(() => sleep(5, 'Not here'));
    app.post('/', route({ [hook]: (...args: FastifyReply[]) => args.at(-1)!.callNotFound() }));
    expect(await (await fetch(await listenFastify(app), { method: 'POST' })).text()).toBe(
      'Not here',
    );
    expect(handler).not.toHaveBeenCalled();
  });

  it.each([202, 200])('sends the status %i that `respond` sets', async (status) => {
    const respond = (...args: FastifyReply[]) => args[3].code(status);
    const url = await listenFastify(fastify().post('/', route({ respond, status: 201 })));
    expect(await textOf(await postJson(url, '1'))).toEqual([status, '1']);
  });

  it('reads `text/plain` as JSON after its own parser', async () => {
    const url = await listenFastify(fastify().post('/', route({ accept: ['text/plain'] })));
    expect(await (await fetch(url, { method: 'POST', body: '[1]' })).json()).toEqual([1]);
  });

  it("sends an event stream's headers at once", async () => {
    const headers = { 'content-type': 'text/event-stream' };
    handler.mockReturnValue(new Response(new ReadableStream(), { headers }));
    const url = await listenFastify(fastify().get('/', route()));
    expect((await fetch(url, { signal: AbortSignal.timeout(10_000) })).status).toBe(200);
  });

  it.each<[string, () => unknown, string | null]>([
    ['JSON', () => [1], '3'],
    ['a Blob', () => new Blob(['hello']), '5'],
    ['a stream', () => createReadStream(PAGE), null],
    ['a Response', () => new Response('hello'), null],
    [
      'a Response made for HEAD',
      () => new Response(null, { headers: { 'content-length': '9' } }),
      '9',
    ],
    ['no data', () => undefined, null],
  ])('gives a true Content-Length, or none, for HEAD of %s', async (_name, make, length) => {
    handler.mockImplementation(make);
    const url = await listenFastify(fastify().get('/auto', route()).head('/own', route()));
    for (const path of ['/auto', '/own']) {
      const { headers, ok } = await fetch(url + path, { method: 'HEAD' });
      expect([ok, headers.get('content-length')]).toEqual([true, length]);
    }
    for (const { value } of handler.mock.results) {
      if (value?.pipe) await expect.poll(() => value.closed).toBe(true);
    }
  });
});

describe('node-mocks-http', () => {
  const Order = z.object({ id: z.int(), qty: z.int().default(1) });
  const json = { 'content-type': 'application/json' };
  const form = { 'content-type': 'application/x-www-form-urlencoded' };

  it.each<[RequestOptions, z.ZodType, number, unknown]>([
    [{ method: 'POST', body: { id: 1, qty: 2 } }, Order, 200, { id: 1, qty: 2 }],
    [{ method: 'PUT', headers: json, params: { id: '7' } }, Order, 200, { id: 7, qty: 1 }],
    [{ method: 'POST', headers: form, body: { id: '7' } }, Order, 200, { id: 7, qty: 1 }],
    [{ method: 'DELETE', url: '/?id=7' }, Order, 200, { id: 7, qty: 1 }],
    [{ method: 'POST', body: { id: 'x' } }, Order, 400, { issues: [{ path: ['id'] }] }],
    [{ method: 'POST' }, z.void().transform(() => ({ ran: true })), 200, { ran: true }],
  ])('uses the body of %j', async (init, schema, status, body) => {
    const { req, res } = createMocks(init);
    await route({ accept: ['json', 'form'] }, schema)(req, res);
    expect([res.statusCode, res._getJSONData()]).toMatchObject([status, body]);
  });
});
