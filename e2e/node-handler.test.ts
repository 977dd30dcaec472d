import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import express, {
  type NextFunction,
  type Request,
  type Response as ExpressResponse,
} from 'express';
import fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import { withGateAsync } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { listen, listenFastify, postJson } from './support/servers.js';

// What is particular to each framework: its habits, its middleware and its body parsers.

const handler = vi.fn((input: unknown) => input);
const onError = vi.fn();
const gateOf = (schema: z.ZodType = z.unknown()) =>
  withGateAsync({ in: schema, out: z.unknown() }, handler);
const route = (options: object, gate = gateOf()) => toNodeHandler(gate, { onError, ...options });
const reported = () => onError.mock.calls.map(([{ error }]) => error.message).join();
const withCookie = () =>
  new Response('ok', { headers: { 'set-cookie': 'ours=1', vary: 'Accept' } });
const HOOKS = ['context', 'params', 'verify', 'input'];
beforeEach(() => void vi.clearAllMocks());

describe('Express', () => {
  const habits: [string, (response: ExpressResponse) => unknown, number][] = [
    ['returns res.status(401).json()', (response) => response.status(401).json({}), 401],
    ['redirects, and returns true', (response) => (response.redirect('/in'), true), 302],
    ['sets 401, and sends nothing', (response) => response.status(401), 500],
  ];
  describe.each(HOOKS)('%s', (hook) => {
    it.each(habits)('keeps the handler from running when it %s', async (_name, habit, status) => {
      const act = (...args: unknown[]) => habit(args.at(-1) as ExpressResponse);
      const url = await listen(express().post('/', route({ [hook]: act })));
      expect((await postJson(url, '1')).status).toBe(status);
      expect(handler).not.toHaveBeenCalled();
      expect(reported()).toMatch(
        status === 500 ? /sent nothing/ : /^(The signature is not valid)?$/,
      );
    });
  });

  it('keeps the headers of middleware, and those that `respond` sets on the response', async () => {
    const app = express().use((_request, response, next) => {
      response.cookie('theirs', 1).vary('Origin').set('x-id', '7');
      next();
    });
    app.post('/a', route({ respond: withCookie }));
    app.post('/b', route({ respond: (...args: ExpressResponse[]) => args[3].cookie('ours', 1) }));
    const url = await listen(app);
    for (const path of ['/a', '/b']) {
      const { headers, status } = await postJson(url + path, '1');
      expect([status, headers.get('x-id'), headers.getSetCookie().length]).toEqual([200, '7', 2]);
      expect(headers.get('vary')).toContain('Origin');
    }
  });

  it('takes what a body parser has made, within `accept` and `maxBodyBytes`', async () => {
    const Order = z.object({ tags: z.array(z.int()), items: z.array(z.object({ qty: z.int() })) });
    const app = express().use(express.json(), express.urlencoded({ extended: true }));
    app.post('/form', route({ accept: ['form'] }, gateOf(Order)));
    app.post('/json', route({ maxBodyBytes: 99 }));
    const url = await listen(app);
    const body = new URLSearchParams('tags=1&tags=2&items[0][qty]=3');
    const read = await fetch(`${url}/form`, { method: 'POST', body });
    expect(await read.json()).toEqual({ tags: [1, 2], items: [{ qty: 3 }] });
    expect((await postJson(`${url}/form`, '{}')).status).toBe(415);
    expect((await postJson(`${url}/json`, `[${' '.repeat(99)}]`)).status).toBe(413);
    const inflated = await postJson(`${url}/json`, gzipSync('[1]') as never, {
      'content-encoding': 'gzip',
    });
    expect(await inflated.json()).toEqual([1]);
  });

  it('verifies bytes that a raw parser has kept, and names the cause when they are gone', async () => {
    const verified = route({ verify: (bytes: Uint8Array) => bytes.length === 4 });
    const app = express().post('/raw', express.raw({ type: '*/*' }), verified);
    const url = await listen(app.post('/json', express.json(), verified));
    expect(await (await postJson(`${url}/raw`, '[ 1]')).json()).toEqual([1]);
    expect((await postJson(`${url}/json`, '[ 1]')).status).toBe(500);
    expect(reported()).toContain('a body parser has consumed them');
  });

  it("passes what `rethrow` accepts to the app's error handler", async () => {
    const gate = withGateAsync(
      { in: z.any(), out: z.any() },
      () => Promise.reject(new Error('ours')),
      { rethrow: () => true },
    );
    const app = express().post('/', toNodeHandler(gate));
    app.use(
      (error: Error, _request: Request, response: ExpressResponse, _next: NextFunction) =>
        void response.send(error.message),
    );
    expect(await (await postJson(await listen(app), '1')).text()).toBe('ours');
  });

  it('passes on a Response that fetch has decompressed', async () => {
    const upstream = await listen((_request, response) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync('hello')),
    );
    const gate = withGateAsync({ in: z.void(), out: z.instanceof(Response) }, () =>
      fetch(upstream),
    );
    expect(await (await fetch(await listen(express().get('/', toNodeHandler(gate))))).text()).toBe(
      'hello',
    );
  });
});

describe('Fastify, with its own body parsers and a slow onSend hook', () => {
  async function start(addRoutes: (app: FastifyInstance) => unknown) {
    const app = fastify();
    const onSend = vi.fn(async (_request, reply: FastifyReply) => {
      await sleep(5);
      reply.header('x-hook', 'ran');
    });
    app.addHook(
      'onRequest',
      async (_request, reply) => void reply.header('set-cookie', 'theirs=1'),
    );
    addRoutes(app.addHook('onSend', onSend));
    return { url: await listenFastify(app), onSend };
  }

  const habits: [string, (reply: FastifyReply) => unknown, number][] = [
    ['returns reply.code(401).send()', (reply) => reply.code(401).send(), 401],
    ['sends, and returns true', async (reply) => (reply.send('cached'), true), 200],
    ['returns reply.code(401) unsent', async (reply) => reply.code(401), 500],
  ];
  describe.each(HOOKS)('%s', (hook) => {
    it.each(habits)('keeps the handler from running when it %s', async (_name, habit, status) => {
      const act = (...args: unknown[]) => habit(args.at(-1) as FastifyReply);
      const { url, onSend } = await start((app) => app.post('/', route({ [hook]: act })));
      expect((await fetch(url, { method: 'POST' })).status).toBe(status);
      expect(handler).not.toHaveBeenCalled();
      expect(onSend).toHaveBeenCalledOnce();
    });
  });

  it('runs its hooks once for each reply, and keeps their headers', async () => {
    const { url, onSend } = await start((app) => {
      app.post('/a', route({ respond: withCookie }));
      app.post(
        '/b',
        route({
          respond: async (...args: FastifyReply[]) => args[3].header('set-cookie', 'ours=1'),
        }),
      );
    });
    for (const path of ['/a', '/b']) {
      const { headers, status } = await postJson(url + path, '1');
      expect([status, headers.get('x-hook'), headers.getSetCookie()]).toEqual([
        200,
        'ran',
        ['theirs=1', 'ours=1'],
      ]);
    }
    expect(onSend).toHaveBeenCalledTimes(2);
  });

  it('takes the body that Fastify has parsed, within `accept`', async () => {
    const gate = gateOf(z.object({ id: z.int(), a: z.int() }));
    const { url } = await start((app) => app.post('/:id', route({}, gate)));
    expect(await (await postJson(`${url}/7`, '{"a": 1}')).json()).toEqual({ id: 7, a: 1 });
    expect((await postJson(`${url}/7`, '{"a": 1}', { 'content-type': 'text/plain' })).status).toBe(
      415,
    );
  });

  it('shows nothing of a stream that fails before its first byte', async () => {
    const failing = () => new ReadableStream({ pull: () => Promise.reject(new Error('secret')) });
    const gate = withGateAsync({ in: z.void(), out: z.unknown() }, failing);
    const response = await fetch(
      (await start((app) => app.get('/', toNodeHandler(gate, { onError })))).url,
    );
    expect([response.status, await response.text()]).toEqual([
      500,
      expect.not.stringContaining('secret'),
    ]);
    expect(reported()).toBe('secret');
  });
});
