import 'reflect-metadata';
import createFastifyError from '@fastify/error';
import jwt from '@fastify/jwt';
import Boom from '@hapi/boom';
import { ForbiddenException, HttpException, InternalServerErrorException } from '@nestjs/common';
import axios from 'axios';
import { connect } from 'amqplib';
import { Queue, Worker } from 'bullmq';
import express from 'express';
import fastify, { type FastifyRequest } from 'fastify';
import got from 'got';
import { createError as createH3Error } from 'h3';
import { fromWebHandler, H3, HTTPError, redirect } from 'h3-2';
import { HTTPException } from 'hono/http-exception';
import createError from 'http-errors';
import ky from 'ky';
import { $fetch } from 'ofetch';
import pg from 'pg';
import { withGateAsync } from 'r-gatekeeper';
import { toAction, toFormAction } from 'r-gatekeeper/action';
import { toFetchHandler, toHttpResponse, toNodeHandler } from 'r-gatekeeper/http';
import { toAmqpHandler, toBullProcessor, toConsumer } from 'r-gatekeeper/queue';
import { createStaticHandler, data } from 'react-router';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { startPostgres, startRabbit, startRedis } from './support/brokers.js';
import { listen } from './support/servers.js';

// Errors as their own libraries make them, through every adapter.

let redis: Awaited<ReturnType<typeof startRedis>>;
let rabbit: string;
beforeAll(async () => {
  [redis, rabbit] = [await startRedis(), await startRabbit()];
});

const HIDDEN = 'Something went wrong';
const quiet = { onError() {} };
const gateOf = (handler: () => unknown) =>
  withGateAsync({ in: z.unknown(), out: z.void() }, handler as () => Error);
type Gate = ReturnType<typeof gateOf>;

async function overHttp(gate: Gate, options = {}) {
  const { status, headers, body } = toHttpResponse(await gate(1), quiet);
  const responses = [
    new Response(body, { status, headers }),
    await toFetchHandler(gate, { ...quiet, ...options })(new Request('http://localhost')),
    await fetch(await listen(express().get('/', toNodeHandler(gate, { ...quiet, ...options })))),
  ];
  return Promise.all(
    responses.map(async (each) => [
      each.status,
      (await each.json()).detail,
      each.headers.get('www-authenticate'),
    ]),
  );
}

async function inActions(gate: Gate) {
  const results = [
    await toAction(gate, quiet)(1),
    await toFormAction(gate, quiet)(null, new FormData()),
  ];
  return results.map((result) => !result.ok && result.error.message);
}

async function onBrokers(gate: Gate) {
  const queue = new Queue(crypto.randomUUID(), { connection: redis });
  const worker = new Worker(queue.name, toBullProcessor(gate, quiet), { connection: redis });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const job = await queue.add('job', 1, { attempts: 2 });
  await expect.poll(() => job.getState(), { interval: 10 }).toBe('failed');
  const { attemptsMade } = (await queue.getJob(job.id!))!;

  const connection = await connect(rabbit);
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  const reject = vi.spyOn(channel, 'reject');
  const { queue: name } = await channel.assertQueue('', { exclusive: true });
  await channel.consume(name, toAmqpHandler(channel, gate, { ...quiet, retryDelayMs: 10 }));
  channel.sendToQueue(name, Buffer.from('1'));
  await expect.poll(() => reject.mock.calls.length, { interval: 10 }).toBeGreaterThan(0);
  return [attemptsMade > 1, reject.mock.calls[0][1]].map((again) => (again ? 'retry' : 'reject'));
}

const inQueues = async (gate: Gate) => [
  (await toConsumer(gate, quiet)(1)).action,
  ...(await onBrokers(gate)),
];

const challenge = { 'WWW-Authenticate': 'Basic' };

/** What a payment provider's client throws when our own key is wrong. */
const sdkError = () =>
  Object.assign(new Error('secret'), { status: 401, statusCode: 401, headers: challenge });

function boomWithMessage(message: unknown) {
  const error = Boom.badRequest('secret');
  error.output.payload.message = message as string;
  return error;
}

const FastifyConflict = createFastifyError('APP_CONFLICT', 'Told', 409);
const FastifyOutage = createFastifyError('APP_OUTAGE', 'secret', 503);

describe.each<[string, () => Error, number, string, string?]>([
  ['http-errors 401', () => createError(401, 'Told', { headers: challenge }), 401, 'Told', 'Basic'],
  [
    'http-errors 404, not exposed',
    () => createError(404, 'secret', { expose: false, headers: challenge }),
    404,
    HIDDEN,
  ],
  ['http-errors 503', () => createError(503, 'secret', { headers: challenge }), 503, HIDDEN],
  ['Boom 401', () => Boom.unauthorized(null, 'Basic'), 401, 'Unauthorized', 'Basic'],
  ['Boom 429', () => Boom.tooManyRequests('Told'), 429, 'Told'],
  ['Boom 500', () => Boom.badImplementation('secret'), 500, HIDDEN],
  [
    'Hono 401',
    () =>
      new HTTPException(401, { message: 'Told', res: new Response(null, { headers: challenge }) }),
    401,
    'Told',
    'Basic',
  ],
  ['Hono 502', () => new HTTPException(502, { message: 'secret' }), 502, HIDDEN],
  ['h3 401', () => createH3Error({ statusCode: 401, message: 'Told' }), 401, 'Told'],
  ['h3 502', () => createH3Error({ statusCode: 502, message: 'secret' }), 502, HIDDEN],
  ['Nest 403', () => new ForbiddenException('Told'), 403, 'Told'],
  ['Nest 500', () => new InternalServerErrorException('secret'), 500, HIDDEN],
  ['h3 2 404', () => new HTTPError({ status: 404, message: 'Told' }), 404, 'Told'],
  ['h3 2 502', () => new HTTPError({ status: 502, message: 'secret' }), 502, HIDDEN],
  ['Fastify 409', () => new FastifyConflict(), 409, 'Told'],
  ['Fastify 503', () => new FastifyOutage(), 503, HIDDEN],

  // The library would send another message than `error.message`.
  ['Boom 400 with a new message', () => boomWithMessage('Told'), 400, 'Told'],
  ['Boom 400 with a message that is not text', () => boomWithMessage({ en: 'No' }), 400, HIDDEN],
  [
    'h3 2 400 with a message in its body',
    () => new HTTPError({ status: 400, message: 'secret', body: { message: 'Told' } }),
    400,
    'Told',
  ],
  [
    'h3 2 400 with a message that is not text',
    () => new HTTPError({ status: 400, message: 'secret', body: { message: { en: 'No' } } }),
    400,
    HIDDEN,
  ],
  [
    'Hono 403 with a body of its own',
    () => new HTTPException(403, { message: 'secret', res: new Response('No') }),
    403,
    HIDDEN,
  ],

  // Around an SDK's error.
  [
    'http-errors 400 around an SDK',
    () => createError(400, 'Told', { cause: sdkError() }),
    400,
    'Told',
  ],
  [
    'http-errors 502 around an SDK',
    () => createError(502, 'Down', { cause: sdkError() }),
    502,
    HIDDEN,
  ],
  ['Boom 400 around an SDK', () => Boom.badRequest('Told', sdkError()), 400, 'Told'],
  ['Boom 500 around an SDK', () => Boom.internal('secret', sdkError()), 500, HIDDEN],
  ['Boom 502 made of an SDK', () => Boom.boomify(sdkError(), { statusCode: 502 }), 502, HIDDEN],
  [
    'Hono 400 around an SDK',
    () => new HTTPException(400, { message: 'Told', cause: sdkError() }),
    400,
    'Told',
  ],
  [
    'Hono 502 around an SDK',
    () => new HTTPException(502, { message: 'secret', cause: sdkError() }),
    502,
    HIDDEN,
  ],
  [
    'Nest 403 around an SDK',
    () => new ForbiddenException('Told', { cause: sdkError() }),
    403,
    'Told',
  ],
  ['Nest 400 made of an SDK', () => new HttpException(sdkError(), 400), 400, HIDDEN],
  ['Nest 500 made of an SDK', () => new InternalServerErrorException(sdkError()), 500, HIDDEN],
  [
    'h3 400 around an SDK',
    () => createH3Error({ statusCode: 400, message: 'Told', cause: sdkError() }),
    400,
    'Told',
  ],
  [
    'h3 502 around an SDK',
    () => createH3Error({ statusCode: 502, cause: sdkError() }),
    502,
    HIDDEN,
  ],
  [
    'h3 2 400 around an SDK',
    () => new HTTPError({ status: 400, message: 'Told', cause: new Error('secret') }),
    400,
    'Told',
  ],
  ['Fastify 409 around an SDK', () => new FastifyConflict({ cause: sdkError() }), 409, 'Told'],
  ['Fastify 503 around an SDK', () => new FastifyOutage({ cause: sdkError() }), 503, HIDDEN],
])('%s', (_name, make, status, message, header) => {
  const answer = [status, message, header ?? null];

  it('is answered by its status when returned', async () => {
    const gate = gateOf(make);
    expect(await overHttp(gate)).toEqual(Array(3).fill(answer));
    expect(await inActions(gate)).toEqual([message, message]);
    expect(await inQueues(gate)).toEqual(
      Array(3).fill(status >= 500 || status === 429 ? 'retry' : 'reject'),
    );
  });

  it('is a reply when thrown over HTTP with a 4xx, and otherwise a crash', async () => {
    const raise = () => Promise.reject(make());
    const overHttpAnswer = status < 500 ? answer : [500, HIDDEN, null];
    expect(await overHttp(gateOf(raise))).toEqual(Array(3).fill(overHttpAnswer));
    expect((await overHttp(gateOf(make), { context: raise })).slice(1)).toEqual(
      Array(2).fill(overHttpAnswer),
    );
    expect(await inActions(gateOf(raise))).toEqual([HIDDEN, HIDDEN]);
    expect(await inQueues(gateOf(raise))).toEqual(Array(3).fill('retry'));
  });
});

it("is a crash when a 502 of h3 2 has taken an SDK's message", async () => {
  const make = () => new HTTPError({ status: 502, cause: sdkError() });
  expect(await overHttp(gateOf(make))).toEqual(Array(3).fill([500, HIDDEN, null]));
  expect(await inQueues(gateOf(make))).toEqual(Array(3).fill('retry'));
});

it("is a crash when `$fetch` throws another server's 401, even if h3 has wrapped it", async () => {
  const upstream = await listen((_request, response) => response.writeHead(401).end());
  const wrapped = (cause: Error) =>
    Promise.reject(Object.assign(createH3Error(cause), { unhandled: true }));
  for (const handler of [() => $fetch(upstream), () => $fetch(upstream).catch(wrapped)]) {
    expect(await overHttp(gateOf(handler))).toEqual(Array(3).fill([500, HIDDEN, null]));
  }
});

it.each([
  ['h3 1', () => Object.assign(createH3Error(sdkError()), { unhandled: true })],
  ['h3 2', () => new HTTPError({ cause: sdkError(), unhandled: true })],
])('hides an error that %s has marked as unhandled', async (_name, make) => {
  expect(make().message).toBe('secret');
  expect(await overHttp(gateOf(make))).toEqual(Array(3).fill([500, HIDDEN, null]));
  expect(await inActions(gateOf(make))).toEqual([HIDDEN, HIDDEN]);
  const throwing = gateOf(() => Promise.reject(make()));
  expect(await overHttp(throwing)).toEqual(Array(3).fill([500, HIDDEN, null]));
});

it.each([
  ['Ky', (url: string) => ky(url, { retry: 0 })],
  ['Got', (url: string) => got(url, { retry: { limit: 0 } })],
])("is a crash when %s throws its HTTPError for another server's 401", async (_name, get) => {
  const url = await listen((_request, response) => response.writeHead(401).end('secret'));
  const gate = gateOf(() => get(url));
  expect(await gate(1)).toMatchObject({ error: { error: { name: 'HTTPError' } } });
  expect(await overHttp(gate)).toEqual(Array(3).fill([500, HIDDEN, null]));
  expect(await inQueues(gate)).toEqual(Array(3).fill('retry'));
});

it("answers a bad token with @fastify/jwt's own 401", async () => {
  const app = fastify();
  await app.register(jwt, { secret: 'key' });
  const whoAmI = withGateAsync({ in: z.unknown(), out: z.unknown() }, (_input, user) => user);
  const context = (request: FastifyRequest) => request.jwtVerify();
  app.get('/', toNodeHandler(whoAmI, { context }));
  const ask = (token: string) =>
    app.inject({ url: '/', headers: { authorization: `Bearer ${token}` } });

  expect((await ask(app.jwt.sign({ id: 7 }))).json()).toMatchObject({ id: 7 });
  expect((await ask('wrong')).json()).toMatchObject({
    status: 401,
    code: 'FST_JWT_AUTHORIZATION_TOKEN_INVALID',
  });
  expect((await app.inject('/')).statusCode).toBe(401);
});

describe("h3 2's redirect()", () => {
  const signIn = () => redirect('/login');

  it.each([
    ['context', { context: signIn }],
    ['input', { input: signIn }],
    ['params', { params: signIn }],
    ['context, thrown', { context: () => Promise.reject(signIn()) }],
  ])('stops the handler when it comes from %s', async (name, hooks) => {
    const handler = vi.fn();
    const options = { ...quiet, ...hooks } as object;
    const app = new H3().get('/', fromWebHandler(toFetchHandler(gateOf(handler), options)));
    const onNode = await listen(toNodeHandler(gateOf(handler), options));
    for (const reply of [await app.request('/'), await fetch(onNode, { redirect: 'manual' })]) {
      const answer = [reply.status, reply.headers.get('location')];
      expect(answer).toEqual(name.endsWith('thrown') ? [500, null] : [302, '/login']);
    }
    expect(handler).not.toHaveBeenCalled();
  });

  it('stops the handler of an action and of a consumer', async () => {
    const handler = vi.fn();
    const options = { ...quiet, context: signIn };
    expect((await toAction(gateOf(handler), options)(1)).ok).toBe(false);
    expect((await toConsumer(gateOf(handler), options)(1)).action).not.toBe('ack');
    expect(handler).not.toHaveBeenCalled();
  });
});

it('sends an interval of pg as JSON.stringify writes it', async () => {
  const client = new pg.Client(await startPostgres());
  await client.connect();
  const { rows } = await client.query("select interval '1 day 2 hours' as wait");
  await client.end();
  const out = z.object({ wait: z.custom() });
  const gate = withGateAsync({ in: z.unknown(), out }, () => rows[0]);
  const reply = await toFetchHandler(gate)(new Request('http://localhost'));
  expect(await reply.text()).toBe('{"wait":{"days":1,"hours":2}}');
});

describe("React Router's data()", () => {
  const gone = () => data({ why: 'Gone' }, { status: 410 });
  const throwing = gateOf(() => Promise.reject(gone()));

  it('is control flow when thrown, which the router then catches', async () => {
    const router = createStaticHandler([{ path: '/', loader: () => throwing(1) }]);
    expect(await router.query(new Request('http://localhost/'))).toMatchObject({ statusCode: 410 });
    for (const call of [
      () => toFetchHandler(throwing)(new Request('http://localhost')),
      () => toAction(throwing)(1),
      () => toFormAction(throwing)(null, new FormData()),
      () => toConsumer(throwing)(1),
    ]) {
      await expect(call()).rejects.toEqual(gone());
    }
    const sent = await fetch(await listen(toNodeHandler(throwing)));
    expect([sent.status, await sent.json()]).toEqual([410, { why: 'Gone' }]);
    expect(await onBrokers(throwing)).toEqual(['retry', 'retry']);
  });

  it('is output when a handler returns it, and is sent if `out` takes it', async () => {
    expect(await inActions(gateOf(gone))).toEqual([HIDDEN, HIDDEN]);
    expect(await inQueues(gateOf(gone))).toEqual(Array(3).fill('reject'));
    const open = withGateAsync({ in: z.unknown(), out: z.unknown() }, gone);
    expect((await toFetchHandler(open)(new Request('http://localhost'))).status).toBe(410);
    expect((await fetch(await listen(toNodeHandler(open)))).status).toBe(410);
  });

  it('refuses the call when `context` returns it', async () => {
    const handler = vi.fn();
    const options = { ...quiet, context: gone };
    expect(
      (await toFetchHandler(gateOf(handler), options)(new Request('http://localhost'))).status,
    ).toBe(410);
    expect((await toAction(gateOf(handler), options)(1)).ok).toBe(false);
    expect(handler).not.toHaveBeenCalled();
  });
});

describe('axios', () => {
  const upstream = () =>
    listen((_request, response) => response.writeHead(401, challenge).end('secret'));

  it("throws an error that is a hidden 500, and is retried, whatever its upstream's status", async () => {
    const url = await upstream();
    const gate = gateOf(() => axios.get(url, { proxy: false }));
    expect(await gate(1)).toMatchObject({ error: { error: { status: 401 } } });
    expect(await overHttp(gate)).toEqual(Array(3).fill([500, HIDDEN, null]));
    expect(await inActions(gate)).toEqual([HIDDEN, HIDDEN]);
    expect(await inQueues(gate)).toEqual(Array(3).fill('retry'));
  });

  it('posts no body with the type of a form, which is taken as no input', async () => {
    const gate = withGateAsync(
      { in: z.void(), out: z.string() },
      (_input, request: express.Request) => request.headers['content-type']!,
    );
    const url = await listen(express().post('/', toNodeHandler(gate)));
    expect((await axios.post(url, undefined, { proxy: false })).data).toContain('urlencoded');
  });
});
