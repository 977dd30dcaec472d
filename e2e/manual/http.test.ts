import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { request as sendRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { getRequestListener } from '@hono/node-server';
import { bodyParser } from '@koa/bodyparser';
import {
  Catch,
  Controller,
  Module,
  Post,
  Req,
  Res,
  UseFilters,
  type ArgumentsHost,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Elysia } from 'elysia';
import express from 'express';
import fastify from 'fastify';
import { Hono } from 'hono';
import { setCookie } from 'hono/cookie';
import { cloneRawRequest } from 'hono/request';
import createError from 'http-errors';
import Koa from 'koa';
import multer from 'multer';
import { apiResolver } from 'next/dist/server/api-utils/node/api-resolver.js';
import passport from 'passport';
import { Strategy } from 'passport-http-bearer';
import { FieldError, unwrap, withGate, type GateResult } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import Stripe from 'stripe';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { awkwardGate, identity, SENT } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { EXPRESS_VERSIONS } from '../support/express.js';
import { writeBlocks } from '../support/markdown.js';
import { listen, listenFastify, postJson } from '../support/servers.js';

// The code of docs/http.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
const logged = captureConsole();

const echo = (schema: z.ZodType = z.unknown()) =>
  withGate({ in: schema, out: z.unknown() }, (input) => input);
const SIGNED_IN = { authorization: 'Bearer demo' };
const put = (url: string, body: object, headers: object = SIGNED_IN) =>
  fetch(url, {
    method: 'PUT',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json', ...headers },
  });

const servers: Record<string, () => Promise<string>> = {
  Express: async () => listen((await load('http', 'app')).app),
  async 'the Pages Router'() {
    const route = await load('http', 'pages-api');
    const preview = { previewModeId: '', previewModeEncryptionKey: '', previewModeSigningKey: '' };
    return listen((request, response) => {
      const query = { id: request.url!.split('/').at(-1) };
      void apiResolver(request, response, query, route, { ...preview, dev: false }, false);
    });
  },
  async Fastify() {
    // Several tests share this app, and Fastify cannot listen again once it has closed.
    const { app } = await load('http', 'fastify');
    await app.ready();
    return listen(app.routing);
  },
  Hono: async () =>
    listen(
      getRequestListener((await load('http', 'hono')).app.fetch, {
        overrideGlobalObjects: false,
      }),
    ),
  async 'Hono, after a middleware has read the body'() {
    const { updateOrder, contextOf } = await load('http', 'orders');
    const update = toFetchHandler(updateOrder, {
      context: (request) => contextOf(request.headers.get('authorization')),
    });
    const app = new Hono().put('/orders/:id', async (c) => {
      await c.req.arrayBuffer();
      return update(await cloneRawRequest(c.req), c);
    });
    return listen(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  },
  async 'the Next.js route'() {
    const { PUT } = await load('http', 'route');
    const fetch = (request: Request) =>
      PUT(request, { params: Promise.resolve({ id: request.url.split('/').at(-1) }) });
    return listen(getRequestListener(fetch, { overrideGlobalObjects: false }));
  },
};

it.each(Object.keys(servers))(
  'serves only a signed-in user, by the id in the path: %s',
  async (name) => {
    const url = await servers[name]();
    const put = async (id: string, body: string, authorization = 'Bearer demo') => {
      const headers = { authorization, 'content-type': 'application/json' };
      return (await fetch(`${url}/orders/${id}`, { method: 'PUT', body, headers })).status;
    };
    expect(await put('1', '{"qty": 1}')).toBe(200);
    expect(await put('1', '{"qty": 1}', '')).toBe(401);
    expect(await put('2', '{"id": 1, "qty": 1}')).toBe(404);
    for (const [id, body] of [
      ['one', '{"qty": 1}'],
      ['1', '{"qty": 0}'],
      ['1', ''],
      ['1', '{'],
      ['1', '[]'],
    ]) {
      expect(await put(id, body), `${id} ${body}`).toBe(400);
    }
  },
);

it.each(['Express', 'Fastify', 'Hono', 'the Pages Router'])(
  'does not run the handler for another method: %s',
  async (name) => {
    const url = await servers[name]();
    const get = vi.spyOn((await load('http', 'orders')).owners, 'get');
    onTestFinished(() => get.mockRestore());
    for (const method of ['GET', 'HEAD', 'OPTIONS', 'DELETE']) {
      await fetch(`${url}/orders/1?qty=1`, { method, headers: SIGNED_IN });
    }
    expect(get).not.toHaveBeenCalled();
  },
);

it.each(Object.keys(servers))('logs and hides a crash: %s', async (name) => {
  const url = await servers[name]();
  const { owners } = await load('http', 'orders');
  const get = vi.spyOn(owners, 'get').mockImplementation(() => {
    throw new Error('secret');
  });
  onTestFinished(() => get.mockRestore());
  const response = await put(`${url}/orders/1`, { qty: 1 });
  expect([response.status, (await response.json()).detail]).toEqual([500, 'Something went wrong']);
  expect(logged()).toContain('secret');
});

it('takes only a good signature, and none when the secret is unset or blank', async () => {
  const { signedWith } = await load('http', 'webhook');
  const body = JSON.stringify(SENT, null, 1);
  const sign = (secret = '') => createHmac('sha256', secret).update(body).digest('hex');
  const statusOf = async (secret: string | undefined, signature?: string) => {
    const url = await listen(
      express().post('/', toNodeHandler(awkwardGate, { verify: signedWith(secret) })),
    );
    return (await postJson(url, body, signature ? { 'x-signature': signature } : {})).status;
  };
  expect(await statusOf('s', sign('s'))).toBe(200);
  for (const bad of [sign('t'), sign('s').slice(2), 'zz', undefined])
    expect(await statusOf('s', bad)).toBe(401);
  for (const unset of ['', undefined]) expect(await statusOf(unset, sign())).toBe(500);
});

it("sends a Location that stays text, and the team's own error body", async () => {
  const { respond } = await load('http', 'replies');
  const Made = z.object({ id: z.string() });
  const url = await listen(toNodeHandler(withGate({ in: Made, out: Made }, identity), { respond }));
  expect((await postJson(url, '{"id": "a\\r\\n/é"}')).headers.get('location')).toBe(
    '/orders/a%0D%0A%2F%C3%A9',
  );
  expect(await (await postJson(url, '{}')).json()).toMatchObject({
    error: { code: 'error', issues: [{ path: ['id'] }] },
  });
});

describe('authentication', () => {
  it('lets Passport refuse before the route', async () => {
    passport.use(new Strategy((token, done) => done(null, token === 'demo' && { id: 'ada' })));
    const { updateOrder } = await load('http', 'orders');
    const app = express().put(
      '/orders/:id',
      passport.authenticate('bearer', { session: false }),
      toNodeHandler(updateOrder, {
        context: (request: express.Request) => ({ user: request.user }),
      }),
    );
    const url = `${await listen(app)}/orders/1`;
    expect(await (await put(url, { qty: 1 })).json()).toEqual({ by: 'ada' });
    expect((await put(url, { qty: 1 }, { authorization: 'Bearer forged' })).status).toBe(401);
  });

  it('waits for a callback before the handler runs', async () => {
    const findUser = promisify((token: string, done: (...args: unknown[]) => void) => {
      setTimeout(
        done,
        5,
        token ? null : new Error('Down'),
        token === 'good' ? { name: 'Ada' } : undefined,
      );
    });
    const context = async (request: express.Request) =>
      (await findUser(request.get('authorization')!)) ?? createError(401);
    const url = await listen(express().post('/', toNodeHandler(echo(), { context })));
    const statusOf = async (authorization: string) =>
      (await postJson(url, '1', { authorization })).status;
    expect(await Promise.all(['good', 'bad', ''].map(statusOf))).toEqual([200, 401, 500]);
  });
});

describe('route parameters', () => {
  it('adds the query of a POST, below the path', async () => {
    const { contextOf, updateOrder } = await load('http', 'orders');
    const route = toNodeHandler(updateOrder, {
      context: ({ headers }) => contextOf(headers.authorization),
      params: (request: express.Request) => ({ ...request.query, ...request.params }),
    });
    const url = await listen(express().post('/restock/:id', route));
    const statusOf = async (path: string) =>
      (await postJson(`${url}/restock/${path}`, '{}', SIGNED_IN)).status;
    const paths = ['1?qty=2', '2?qty=2&id=1', '1?qty=x', '1?qty=1&qty=2', '1'];
    expect(await Promise.all(paths.map(statusOf))).toEqual([200, 404, 400, 400, 400]);
  });
});

function upload(url: string, size: number, type: string) {
  const body = new FormData();
  body.append('title', 'Tea');
  body.append('photo', new File([new Uint8Array(size)], 'a.png', { type }));
  return fetch(url, { method: 'POST', body });
}

it('takes an upload of the right type and size', async () => {
  const url = `${await listen((await load('uploads', 'upload')).app)}/photos`;
  expect(await (await upload(url, 2_000_000, 'image/png')).json()).toBe(2_000_000);
  expect((await upload(url, 1, 'text/html')).status).toBe(400);
  expect((await upload(url, 5_000_001, 'image/png')).status).toBe(413);
});

describe.each(EXPRESS_VERSIONS)("Stripe's webhooks on %s", (_name, express) => {
  const payload = JSON.stringify({ id: 'evt_1', type: 'charge.succeeded', note: 'é' }, null, 2);
  const sign = (secret: string, timestamp?: number) =>
    Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp });

  it('takes only a fresh signature with the right secret, in one chunk or two', async () => {
    const { signedByStripe } = await load('http', 'stripe');
    const route = (secret?: string) => toNodeHandler(echo(), { verify: signedByStripe(secret) });
    const url = await listen(express().post('/', route('whsec_a')).post('/unset', route()));
    const statusOf = async (signature: string, cut = 0, path = '/') => {
      const headers = { 'content-type': 'application/json', 'stripe-signature': signature };
      const request = sendRequest(url + path, { method: 'POST', headers });
      const replied = once(request, 'response');
      request.write(Buffer.from(payload).subarray(0, cut));
      await sleep(20);
      request.end(Buffer.from(payload).subarray(cut));
      return (await replied)[0].statusCode;
    };
    expect([await statusOf(sign('whsec_a')), await statusOf(sign('whsec_a'), 9)]).toEqual([
      200, 200,
    ]);
    for (const bad of [sign('whsec_b'), sign('whsec_a', 1), 'junk', ''])
      expect(await statusOf(bad)).toBe(401);
    expect(await statusOf(sign('whsec_a'), 0, '/unset')).toBe(500);
  });
});

it("sends Hono's headers and cookies with a success and with a failure", async () => {
  const app = new Hono().use(async (c, next) => {
    c.header('x-id', '7');
    setCookie(c, 'a', '1');
    await next();
  });
  app.route('/', (await load('http', 'hono')).app);
  for (const [qty, status] of [
    [1, 200],
    [0, 400],
  ]) {
    const headers = { ...SIGNED_IN, 'content-type': 'application/json' };
    const reply = await app.request('/orders/1', {
      method: 'PUT',
      headers,
      body: JSON.stringify({ qty }),
    });
    expect([reply.status, reply.headers.get('x-id'), reply.headers.getSetCookie()]).toEqual([
      status,
      '7',
      ['a=1; Path=/'],
    ]);
    expect(reply.headers.get('content-type')).toContain('json');
  }
});

describe('dates in JSON', () => {
  const at = '2026-03-01T12:00:00+01:00';
  const serve = (date: z.ZodType) => {
    const gate = withGate(
      { in: z.object({ at: date }), out: z.object({ at: z.date() }) },
      identity,
    );
    return listen(toNodeHandler(gate));
  };
  const send = (url: string, value: unknown) => postJson(url, JSON.stringify({ at: value }));

  it("takes ISO text with the page's schema, and nothing else", async () => {
    const url = await serve((await load('forms', 'day')).Day);
    expect(await (await send(url, at)).json()).toEqual({ at: '2026-03-01T11:00:00.000Z' });
    for (const bad of [null, 0, '', '2026-02-30T00:00:00Z']) {
      expect((await send(url, bad)).status).toBe(400);
    }
  });

  it('takes a `z.date()` from the query, but not from JSON', async () => {
    const url = await serve(z.date());
    expect((await fetch(`${url}?${new URLSearchParams({ at })}`)).status).toBe(200);
    expect((await send(url, at)).status).toBe(400);
  });

  it('reads null as 1970 with `z.coerce.date()`', async () => {
    const response = await send(await serve(z.coerce.date()), null);
    expect(await response.json()).toEqual({ at: '1970-01-01T00:00:00.000Z' });
  });
});

describe('what the HTTP page warns of', () => {
  it('refuses the query of a POST, and of a DELETE with a body', async () => {
    const url = await listen(
      toNodeHandler(echo(z.object({ dryRun: z.boolean() }).partial().default({}))),
    );
    const headers = { 'content-type': 'application/json' };
    const send = async (method: string, body?: string) =>
      (await fetch(`${url}?dryRun=true`, { method, body, headers })).json();
    expect([await send('POST'), await send('DELETE', '{}'), await send('DELETE')]).toEqual([
      expect.objectContaining({ status: 400 }),
      expect.objectContaining({ status: 400 }),
      { dryRun: true },
    ]);
  });

  it("answers a webhook's sender as it expects, from a hook", async () => {
    const route = toNodeHandler(
      withGate({ in: z.object({ type: z.literal('paid') }), out: z.void() }, () => {}),
      {
        input: (event) => ((event as { type: string }).type === 'paid' ? event : new Response()),
        status: 202,
      },
    );
    const url = await listen(route);
    const replies = [await postJson(url, '{"type": "paid"}'), await postJson(url, '{"type": "x"}')];
    expect(
      await Promise.all(replies.map(async (each) => [each.status, await each.text()])),
    ).toEqual([
      [202, ''],
      [200, ''],
    ]);
  });

  it('resets a field with a default in a PATCH whose schema is `.partial()`', async () => {
    const Task = z.object({ title: z.string(), priority: z.string().default('low') });
    const url = await listen(toNodeHandler(echo(Task.partial())));
    const headers = { 'content-type': 'application/json' };
    const reply = await fetch(url, { method: 'PATCH', headers, body: '{"title": "Tea"}' });
    expect(await reply.json()).toEqual({ title: 'Tea', priority: 'low' });
  });

  it('replaces a Content-Type that middleware has set', async () => {
    const app = express().use((_request, response, next) => {
      response.type('application/vnd.api+json');
      next();
    });
    const reply = await postJson(await listen(app.post('/', toNodeHandler(echo()))), '1');
    expect(reply.headers.get('content-type')).toBe('application/json');
  });

  it('gives the route parameters alone for a POST with no body', async () => {
    const gate = echo(z.object({ id: z.int(), note: z.string().optional() }));
    const route = toNodeHandler(gate);
    const url = await listen(express().post('/', route).post('/:id', route));
    expect(await (await fetch(`${url}/7`, { method: 'POST' })).json()).toEqual({ id: 7 });
    expect((await fetch(url, { method: 'POST' })).status).toBe(400);
  });

  it("does not coerce JSON as Fastify's validator does", async () => {
    const body = { type: 'object', properties: { qty: { type: 'number' } } };
    const app = fastify()
      .post('/fastify', { schema: { body } }, async (request) => request.body)
      .post('/gate', toNodeHandler(echo(z.object({ qty: z.number() }))))
      .post('/coerce', toNodeHandler(echo(z.object({ qty: z.coerce.number() }))));
    const url = await listenFastify(app);
    const send = (path: string) => postJson(url + path, '{"qty": "5"}');
    expect(await (await send('/fastify')).json()).toEqual({ qty: 5 });
    expect((await send('/gate')).status).toBe(400);
    expect(await (await send('/coerce')).json()).toEqual({ qty: 5 });
  });

  it('sends a whole file for a request with a Range', async () => {
    const gate = withGate({ in: z.any(), out: z.file() }, () => new File(['whole'], 'a.txt'));
    const url = await listen(toNodeHandler(gate));
    const response = await fetch(url, { headers: { range: 'bytes=0-1' } });
    expect([response.status, await response.text()]).toEqual([200, 'whole']);
  });

  it("sends a crash's message, and a FieldError as a 500, with only `unwrap` in Fastify", async () => {
    const gate = withGate({ in: z.boolean(), out: z.void() }, (crashes) => {
      if (crashes) throw new Error('secret');
      return new FieldError('name', 'Taken');
    });
    const url = await listenFastify(fastify().post('/', async ({ body }) => unwrap(gate(body))));
    expect(await (await postJson(url, 'true')).json()).toMatchObject({ message: 'secret' });
    expect((await postJson(url, 'false')).status).toBe(500);
    expect(await (await postJson(url, '1')).json()).not.toHaveProperty('issues');
  });

  it("skips Express's replacer and error middleware", async () => {
    const onError = vi.fn((_error, _request, _response, next) => next());
    const app = express().set('json replacer', () => 'replaced');
    const url = await listen(app.post('/', toNodeHandler(echo(z.int()))).use(onError));
    expect([await (await postJson(url, '1')).json(), (await postJson(url, '""')).status]).toEqual([
      1, 400,
    ]);
    expect(onError).not.toHaveBeenCalled();
  });

  it("skips Fastify's response schemas and two of its hooks", async () => {
    const ran = new Set<string>();
    const app = fastify();
    for (const name of ['preHandler', 'preSerialization', 'onError', 'onSend', 'onResponse']) {
      app.addHook(name as 'preHandler', async () => void ran.add(name));
    }
    const schema = { response: { 200: { type: 'object', properties: {} } } };
    const url = await listenFastify(
      app.post('/', { schema }, toNodeHandler(echo(z.object({ a: z.int() })))),
    );
    expect(await (await postJson(url, '{"a": 1}')).json()).toEqual({ a: 1 });
    expect((await postJson(url, '{}')).status).toBe(400);
    expect([...ran]).toEqual(['preHandler', 'onSend', 'onResponse']);
  });

  it('takes a text that middleware has put in `req.query`, and sends no ETag', async () => {
    const app = express().use((request, _response, next) => {
      Object.defineProperty(request, 'query', { value: { tenant: 'ours' } });
      next();
    });
    const gate = withGate({ in: z.object({ tenant: z.string() }), out: z.any() }, (sent) => sent);
    const response = await fetch(
      `${await listen(app.get('/', toNodeHandler(gate)))}?tenant=theirs`,
    );
    expect([await response.json(), response.headers.has('etag')]).toEqual([
      { tenant: 'ours' },
      false,
    ]);
  });

  it("needs a setting for Koa's and Elysia's body parsers", async () => {
    const gate = withGate({ in: z.any(), out: z.any() }, (sent) => sent);
    const [forNode, forFetch] = [
      toNodeHandler(gate, { onError() {} }),
      toFetchHandler(gate, { onError() {} }),
    ];
    for (const [isSet, status] of [
      [false, 500],
      [true, 200],
    ] as const) {
      const koa = new Koa()
        .use((ctx, next) => ((ctx.disableBodyParser = isSet), next()))
        .use(bodyParser())
        .use((ctx) => ((ctx.respond = false), forNode(ctx.req, ctx.res)));
      expect((await postJson(await listen(koa.callback()), '{}')).status).toBe(status);

      // A hook that uses `body` makes Elysia parse it.
      const elysia = new Elysia()
        .onBeforeHandle(({ body }) => void body)
        .post('/', ({ request }) => forFetch(request), isSet ? { parse: 'none' } : {});
      const headers = { 'content-type': 'application/json' };
      const request = new Request('http://localhost/', { method: 'POST', body: '{}', headers });
      expect((await elysia.handle(request)).status).toBe(status);
    }
  });

  it.each([
    [{}, 'ZoÃ«.txt'],
    [{ defParamCharset: 'utf8' }, 'Zoë.txt'],
  ])('gets file names from multer(%j) as %s', async (options, name) => {
    const gate = withGate({ in: z.object({ a: z.file() }), out: z.string() }, ({ a }) => a.name);
    const app = express().post(
      '/',
      multer(options).any(),
      toNodeHandler(gate, { accept: ['form'] }),
    );
    const body = new FormData();
    body.set('a', new File(['hi'], 'Zoë.txt'));
    expect(await (await fetch(await listen(app), { method: 'POST', body })).json()).toBe(name);
  });

  it('refuses a rounded integer only with z.int()', async () => {
    const send = async (schema: z.ZodType) =>
      postJson(await listen(toNodeHandler(echo(schema))), '9007199254740993');
    expect((await send(z.int())).status).toBe(400);
    expect(await (await send(z.coerce.string())).json()).toBe('9007199254740992');
  });
});

/** Starts a Nest app. Decorators are called as functions, so this file needs no compiler flag. */
async function startNest(adapter: ExpressAdapter | FastifyAdapter, controller: new () => object) {
  const App = function () {};
  Module({ controllers: [controller] })(App);
  const app = await NestFactory.create(App as never, adapter, { logger: false, rawBody: true });
  onTestFinished(() => app.close());
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}

function controllerFor(
  action: (request: { body: unknown }, response: never) => unknown,
  ...parameters: ParameterDecorator[]
) {
  class Own {
    post(...args: Parameters<typeof action>) {
      return action(...args);
    }
  }
  parameters.forEach((decorate, index) => decorate(Own.prototype, 'post', index));
  Post()(Own.prototype, 'post', Object.getOwnPropertyDescriptor(Own.prototype, 'post')!);
  Controller()(Own);
  return Own;
}

const NEST_PLATFORMS = Object.entries({ Express: ExpressAdapter, Fastify: FastifyAdapter });

describe.each(NEST_PLATFORMS)('NestJS on %s', (_name, Adapter) => {
  it('gives `verify` the bytes that Nest has kept', async () => {
    const route = toNodeHandler(echo(), { verify: (bytes) => bytes.toString() === '[ 1]' });
    const url = await startNest(new Adapter(), controllerFor(route as never, Req(), Res()));
    expect(await (await postJson(url, '[ 1]')).json()).toEqual([1]);
    expect((await postJson(url, '[1]')).status).toBe(401);
  });

  it('lets an exception filter send the issues', async () => {
    class IssuesFilter {
      catch(error: { name: string; issues: unknown }, host: ArgumentsHost) {
        host.switchToHttp().getResponse().status(400).send([error.name, error.issues]);
      }
    }
    Catch()(IssuesFilter);
    const controller = controllerFor(
      ({ body }) => unwrap(echo(z.object({ a: z.int() }))(body)),
      Req(),
    );
    UseFilters(IssuesFilter)(controller);
    const url = await startNest(new Adapter(), controller);
    expect(await (await postJson(url, '{}')).json()).toMatchObject([
      'GateInputError',
      [{ path: ['a'] }],
    ]);
  });
});

type Call = (body: unknown) => GateResult<unknown>;

describe.each<[string, (call: Call) => Promise<string>]>([
  ...EXPRESS_VERSIONS.map(([name, express]): [string, (call: Call) => Promise<string>] => [
    name,
    (call) =>
      listen(
        express().post('/', express.json(), (req, res) => void res.json(unwrap(call(req.body)))),
      ),
  ]),
  ['Fastify', (call) => listenFastify(fastify().post('/', async ({ body }) => unwrap(call(body))))],
  ...NEST_PLATFORMS.map(([name, Adapter]): [string, (call: Call) => Promise<string>] => [
    `NestJS on ${name}`,
    (call) =>
      startNest(
        new Adapter(),
        controllerFor(({ body }) => unwrap(call(body)), Req()),
      ),
  ]),
])('unwrap under the default error handler of %s', (_name, serve) => {
  it('gives 400 for bad input, and 500 with no data for bad output', async () => {
    const schemas = { in: z.object({ leak: z.boolean() }), out: z.strictObject({}) };
    const url = await serve(
      withGate(schemas, ({ leak }) => (leak ? { secret: 'secret' } : {}) as never),
    );
    expect((await postJson(url, '{"leak": false}')).ok).toBe(true);
    const [input, output] = [await postJson(url, '{}'), await postJson(url, '{"leak": true}')];
    expect([input.status, await input.text()]).toEqual([400, expect.stringContaining('leak')]);
    expect([output.status, await output.text()]).toEqual([
      500,
      expect.not.stringContaining('secret'),
    ]);
  });
});
