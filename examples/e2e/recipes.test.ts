import { createHmac } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { Validator } from '@seriousme/openapi-schema-validator';
import * as svelte from '@sveltejs/kit';
import * as tanstack from '@tanstack/router-core';
import type { connect } from 'amqplib';
import { DelayedError, Queue, Worker } from 'bullmq';
import { pino } from 'pino';
import express from 'express';
import { toPlainResult, unwrap, withGate, withGateAsync, withGateFixedInAsync } from 'r-gatekeeper';
import { toBullProcessor } from 'r-gatekeeper/queue';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { startRabbit, startRedis } from './support/brokers.js';
import { writeBlocks } from './support/markdown.js';
import { listen, listenFastify, postJson } from './support/servers.js';

// The manual's own code, as it stands there, on the input that production would give it.

const { folder, load } = writeBlocks();

/** What a second parse, or a trip through JSON, would get wrong. */
const Awkward = z.object({
  price: z.number().transform((dollars) => dollars * 100),
  at: z.coerce.date(),
  unit: z.string().default('kg'),
});
const SENT = { price: 5, at: '2026-03-01' };
const PARSED = { price: 500, at: new Date('2026-03-01'), unit: 'kg' };
const AS_JSON = JSON.parse(JSON.stringify(PARSED));
const identity = <T>(value: T) => value;
const awkwardGate = withGateAsync({ in: Awkward, out: z.unknown() }, (order) =>
  order.unit === 'crash' ? Promise.reject(new Error('secret')) : order,
);

let connection: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  connection = await startRedis();
});

let logged: () => string;
beforeEach(() => {
  vi.spyOn(console, 'log')
    .mockImplementation(() => {})
    .mockClear();
  const spy = vi
    .spyOn(console, 'error')
    .mockImplementation(() => {})
    .mockClear();
  logged = () => spy.mock.calls.join('\n');
});

async function runJobs(processor: never, jobs: [name: string, data: unknown][]) {
  const queue = new Queue(crypto.randomUUID(), { connection });
  const worker = new Worker(queue.name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const added = await queue.addBulk(
    jobs.map(([name, data]) => ({ name, data, opts: { attempts: 3 } })),
  );
  await expect.poll(() => queue.getJobCountByTypes('completed', 'failed')).toBe(jobs.length);
  const ended = await Promise.all(added.map(({ id }) => queue.getJob(id!)));
  return ended.map((job) => job!.returnvalue ?? `${job!.attemptsMade}: ${job!.failedReason}`);
}

describe('environment variables', async () => {
  const { readEnv } = await load('recipes', 'env');
  const Keys = z.object({ API_KEY: z.string(), HOST: z.string().default('localhost') });

  it.each([{}, { API_KEY: '' }, { API_KEY: ' ', HOST: '' }])(
    'fails on a missing key: %j',
    (env) => {
      expect(() => readEnv(Keys, env)).toThrow(/^Bad environment: API_KEY: [^;]*$/);
    },
  );

  it('parses once, fills in defaults, and keeps text as it is', () => {
    expect(readEnv(Keys, { API_KEY: 'a+b=%20&', HOST: '' })).toEqual({
      API_KEY: 'a+b=%20&',
      HOST: 'localhost',
    });
    expect(readEnv(Awkward, { price: '5', at: '2026-03-01' })).toEqual(PARSED);
    const Flags = z.object({ A: z.stringbool(), B: z.stringbool(), C: z.boolean().default(true) });
    expect(readEnv(Flags, { A: 'true', B: '' })).toEqual({ A: true, B: false, C: true });
    expect(() => readEnv(Awkward, { price: '5 kB', at: '1/3/26' })).toThrow(/YYYY-MM-DD/);
  });
});

describe('a config file', async () => {
  const { loadConfig } = await load('recipes', 'config');
  const text = JSON.stringify({ ...SENT, unit: 'René' }, null, 2);
  const read = (bytes: string | Buffer) => {
    writeFileSync(join(folder, 'config.json'), bytes);
    return loadConfig(join(folder, 'config.json'), Awkward);
  };

  it.each([
    ['UTF-8', text],
    ['UTF-8 with a mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read as %s', async (_name, bytes) => {
    expect(await read(bytes)).toEqual({ ...PARSED, unit: 'René' });
  });

  it.each([
    [Buffer.from(text, 'latin1'), 'not valid UTF-8'],
    ['', 'ends early'],
    ['{"price": 5,}', 'position 12'],
    ['{"at": 0}', 'price: '],
  ])('is refused with the cause: %#', async (bytes, cause) => {
    await expect(read(bytes)).rejects.toThrow(new RegExp(`config.json: .*${cause}`));
  });

  it('is named when it is missing', async () => {
    await expect(loadConfig('missing.json', Awkward)).rejects.toThrow(/ENOENT.*missing.json/);
  });
});

describe('queues', () => {
  it('gets 500 cents to the BullMQ worker for 5 dollars, and refuses a bad order unsent', async () => {
    vi.stubEnv('REDIS_PORT', String(connection.port));
    const { queue, worker, send } = await load('queues', 'bullmq');
    onTestFinished(() => worker.close().then(() => queue.close()));
    expect(await send({ id: 'a', price: NaN })).toMatchObject({ error: { kind: 'input' } });
    await send({ id: 'a', price: 5 });
    await expect.poll(() => queue.getCompleted()).toMatchObject([{ returnvalue: 500 }]);
    expect(await queue.getJobCountByTypes('failed', 'waiting', 'delayed')).toBe(0);
  });

  it('refuses in the producer what would not survive JSON, and sends the rest unparsed', async () => {
    const { asSent } = await load('queues', 'as-sent');
    const send = (schema: z.ZodType, value: unknown) =>
      withGateFixedInAsync({ in: asSent(schema), out: z.unknown() }, identity)(value);
    expect(await send(Awkward, SENT)).toEqual({ ok: true, data: SENT });
    expect(await send(z.object({ at: z.date() }), { at: new Date() })).toMatchObject({
      error: { kind: 'input', error: { issues: [{ path: ['at'] }] } },
    });
    expect((await send(z.bigint(), 1n)).ok).toBe(false);
  });

  describe('RabbitMQ', () => {
    let broker: Awaited<ReturnType<typeof connect>>;
    beforeAll(async () => {
      vi.stubEnv('AMQP_URL', await startRabbit());
      broker = (await load('queues', 'rabbitmq')).connection;
      return () => broker.close();
    });

    it('keeps a bad message in the dead-letter queue', async () => {
      const channel = await broker.createChannel();
      for (const body of ['{"id": "a", "price": 5}', '{"id": ', ''])
        channel.sendToQueue('orders', Buffer.from(body));
      await expect.poll(() => channel.checkQueue('orders.dead')).toMatchObject({ messageCount: 2 });
    });

    it('reads plain text, and retries a crash once', async () => {
      const channel = await broker.createChannel();
      const { queue: dead } = await channel.assertQueue('');
      const { queue } = await channel.assertQueue('', {
        deadLetterExchange: '',
        deadLetterRoutingKey: dead,
      });
      const seen: string[] = [];
      const gate = withGateAsync({ in: z.string().min(1), out: z.void() }, (text) => {
        seen.push(text);
        if (text === 'crash') throw new Error('Down');
      });
      await (await load('queues', 'text')).consumeText(channel, queue, gate);
      for (const body of [
        Buffer.from('thé'),
        Buffer.from('thé', 'latin1'),
        Buffer.from(''),
        Buffer.from('crash'),
      ])
        channel.sendToQueue(queue, body);
      await expect.poll(() => channel.checkQueue(dead)).toMatchObject({ messageCount: 3 });
      expect(seen).toEqual(['thé', 'crash', 'crash']);
    });
  });

  it('routes BullMQ jobs by name, and fails an unknown one at once', async () => {
    const { byName } = await load('recipes', 'by-name');
    const length = withGate({ in: z.string(), out: z.int() }, (text) => text.length);
    const processor = byName({
      order: toBullProcessor(awkwardGate),
      length: toBullProcessor(length),
    });
    const jobs: [string, unknown][] = [
      ['order', SENT],
      ['length', 'abc'],
      ['length', SENT],
      ['constructor', 1],
    ];
    expect(await runJobs(processor as never, jobs)).toEqual([
      AS_JSON,
      3,
      expect.stringMatching(/^1: Invalid input/),
      '1: No gate for the job "constructor"',
    ]);
    expect(logged()).toContain('No gate');
  });

  it('lists each SQS message that was not handled, and logs why', async () => {
    const { toSqsHandler } = await load('recipes', 'sqs');
    const bodies = [
      JSON.stringify(SENT),
      '{',
      JSON.stringify({ ...SENT, unit: 'crash' }),
      '{}',
      JSON.stringify(SENT),
    ];
    const failedIn = async (queue: string) => {
      const eventSourceARN = `arn:aws:sqs:eu-north-1:000000000000:${queue}`;
      const Records = bodies.map((body, at) => ({
        messageId: `m${at}`,
        body,
        eventSource: 'aws:sqs',
        eventSourceARN,
      }));
      return (await toSqsHandler(awkwardGate)({ Records })).batchItemFailures;
    };
    const listed = (...ids: string[]) => ids.map((itemIdentifier) => ({ itemIdentifier }));
    expect(await failedIn('orders')).toEqual(listed('m1', 'm2', 'm3'));
    expect(logged()).toMatch(
      /^m1: .*Malformed JSON.*\nm2: Handler threw: secret .* at .*\nm3: Invalid input: price/,
    );
    expect(await failedIn('orders.fifo')).toEqual(listed('m1', 'm2', 'm3', 'm4'));
  });
});

describe('HTTP', () => {
  const servers: Record<string, () => Promise<string>> = {
    Express: async () => listen((await load('http', 'app')).app),
    Fastify: async () => listenFastify((await load('http', 'fastify')).app),
    Hono: async () =>
      listen(
        getRequestListener((await load('http', 'hono')).app.fetch, {
          overrideGlobalObjects: false,
        }),
      ),
    'Hono, after a middleware': async () => `${await servers.Hono()}/audited`,
    async 'the Next.js route'() {
      const { PUT } = await load('http', 'route');
      const fetch = (request: Request) =>
        PUT(request, { params: Promise.resolve({ id: request.url.split('/').at(-1) }) });
      return listen(getRequestListener(fetch, { overrideGlobalObjects: false }));
    },
    async 'a controller'() {
      const controller = new (await load('http', 'controller')).OrdersController();
      return listen(
        express().put('/orders/:id', express.json(), (...args) => controller.update(...args)),
      );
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
    const url = await listen(
      toNodeHandler(withGate({ in: Made, out: Made }, identity), { respond }),
    );
    expect((await postJson(url, '{"id": "a\\r\\n/é"}')).headers.get('location')).toBe(
      '/orders/a%0D%0A%2F%C3%A9',
    );
    expect(await (await postJson(url, '{}')).json()).toMatchObject({
      error: { code: 'error', issues: [{ path: ['id'] }] },
    });
  });

  it('gives each of many concurrent requests its own language', async () => {
    const { errorMap, inTheirLanguage } = await load('recipes', 'language');
    const Slow = z
      .unknown()
      .refine(() => sleep(Math.random() * 20, true))
      .pipe(z.email());
    const handle = inTheirLanguage(
      toFetchHandler(withGateAsync({ in: Slow, out: z.any() }, identity, { errorMap })),
    );
    const cases = Object.entries({
      'DE-ch,en;q=0.5': 'Ungültig',
      'fil, fr;q=0.8': 'invalide',
      'en-GB,de': 'Invalid',
      constructor: 'Invalid',
      '': 'Invalid',
    });
    await Promise.all(
      Array.from({ length: 200 }, async (_, at) => {
        const [language, word] = cases[at % cases.length];
        const headers = { 'content-type': 'application/json', 'accept-language': language };
        const response = await handle(
          new Request('http://localhost', { method: 'POST', body: '"x"', headers }),
        );
        expect((await response.json()).issues[0].message).toContain(word);
      }),
    );
  });

  it('describes gates in OpenAPI that a validator passes', async () => {
    const { describeApi } = await load('recipes', 'openapi');
    const Tree = z.object({
      tag: z.string().meta({ id: 'Tag' }),
      get children() {
        return z.array(Tree);
      },
    });
    const gate = (input: z.ZodType, out: z.ZodType) => withGate({ in: input, out }, identity);
    const description = describeApi('Shop', '1', {
      'PUT /orders/{id}': gate(Awkward.extend({ id: z.int() }), z.object({ at: z.date() })),
      'GET /orders/{id}': gate(z.object({ id: z.int(), page: z.int().default(1) }), Awkward),
      'POST /trees': gate(Tree, Tree),
      'POST /ping': gate(z.void(), z.void()),
    });
    expect(await new Validator().validate(structuredClone(description))).toEqual({ valid: true });
    const { paths, components } = description;
    expect(components.schemas.in0).toMatchObject({
      required: ['price', 'at'],
      properties: { price: { type: 'number' } },
    });
    expect(components.schemas.out0.properties.at).toEqual({ type: 'string', format: 'date-time' });
    expect(components.schemas.in2.properties.children.items).toEqual({
      $ref: '#/components/schemas/in2',
    });
    expect(paths['/orders/{id}'].get.parameters).toMatchObject([
      { name: 'id', in: 'path', required: true },
      { name: 'page', in: 'query', required: false },
    ]);
    expect(paths['/ping'].post).toEqual({
      parameters: [],
      responses: { 204: { description: 'Done' } },
    });
  });
});

it('traces sync and async gates, and leaves their behaviour as it was', async () => {
  const { traced } = await load('recipes', 'traced');
  const exporter = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  const numbers = { in: z.int(), out: z.int() };
  const redirect = (): never => {
    throw new Response();
  };
  expect(traced('sync', withGate(numbers, identity))(1)).toEqual({ ok: true, data: 1 });
  expect((await traced('bad', awkwardGate)({})).ok).toBe(false);
  expect(() => traced('redirects', withGate(numbers, redirect))(1)).toThrow();
  await expect(
    traced('redirects later', withGateAsync(numbers, redirect))(1),
  ).rejects.toBeInstanceOf(Response);
  await expect
    .poll(() => exporter.getFinishedSpans().map(({ name, status }) => [name, status.message]))
    .toEqual([
      ['sync', undefined],
      ['bad', 'input'],
      ['redirects', undefined],
      ['redirects later', undefined],
    ]);

  const onError = vi.fn();
  const delaying = withGateAsync(numbers, () => Promise.reject(new DelayedError()), { onError });
  await expect(toBullProcessor(traced('job', delaying))({ data: 1 })).rejects.toBeInstanceOf(
    DelayedError,
  );
  expect(onError).not.toHaveBeenCalled();
});

it('names the request or job in the log, on one line and with no query', async () => {
  const { logRequest, logJob } = await load('recipes', 'log');
  const url = await listen(
    express().post('/*path', toNodeHandler(awkwardGate, { onError: logRequest })),
  );
  await postJson(`${url}/a%0Ab?token=secret`, '1');
  await runJobs(toBullProcessor(awkwardGate, { onError: logJob }) as never, [['a\nb', 1]]);
  expect(logged()).toMatch(/^POST \/a%0Ab: Invalid input.*\n\["a\\nb","1"\]: Invalid input.*$/);
});

it("keeps a crash's stack in the log, on one line", async () => {
  const { logRequest } = await load('recipes', 'log');
  const { logTo } = await load('recipes', 'pino');
  const crashing = withGate({ in: z.int(), out: z.void() }, function explode() {
    throw new Error('Down\nforged');
  });
  await postJson(
    await listen(express().post('/', toNodeHandler(crashing, { onError: logRequest }))),
    '1',
  );
  expect(logged()).toMatch(/^POST .: Handler threw: Down.* at explode .*$/);

  const entries: object[] = [];
  const onError = logTo(pino({}, { write: (line) => void entries.push(JSON.parse(line)) }));
  const url = await listen(toNodeHandler(crashing, { onError }));
  for (const body of ['1', '"x"']) await postJson(url, body);
  expect(entries).toMatchObject([
    { level: 50, err: { stack: expect.stringContaining('at explode') } },
    { level: 40, msg: expect.stringContaining('Invalid input') },
  ]);
});

it('serves a gate as an MCP tool that parses once, and hides a crash', async () => {
  const { serveTools } = await load('recipes', 'mcp');
  const [near, far] = InMemoryTransport.createLinkedPair();
  await serveTools('shop', '1', { order: awkwardGate }).connect(far);
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(near);
  onTestFinished(() => client.close());
  const call = async (name: string, args?: object) => {
    const { isError, content } = await client.callTool({ name, arguments: args as never });
    return { isError, ...JSON.parse((content as { text: string }[])[0].text) };
  };
  expect((await client.listTools()).tools).toMatchObject([
    { name: 'order', inputSchema: { required: ['price', 'at'] } },
  ]);
  expect(await call('order', SENT)).toEqual({ isError: false, ...AS_JSON });
  expect(await call('order')).toMatchObject({
    isError: true,
    issues: [{ path: ['price'] }, { path: ['at'] }],
  });
  expect(await call('order', { ...SENT, unit: 'crash' })).toMatchObject({
    isError: true,
    message: 'Something went wrong',
  });
  expect(logged()).toContain('secret');
  await expect(call('constructor')).rejects.toThrow('No such tool');
});

it("lets SvelteKit's and TanStack's control flow through, and no crash", async () => {
  const { forSvelteKit, forTanStack } = await load('errors', 'rethrow');
  const through = (options: object, signal: () => unknown) =>
    withGateAsync({ in: z.any(), out: z.any() }, async () => Promise.reject(signal()), options)(1);
  await expect(through(forSvelteKit, () => svelte.redirect(303, '/'))).rejects.toSatisfy(
    svelte.isRedirect,
  );
  await expect(through(forSvelteKit, () => svelte.error(404))).rejects.toMatchObject({
    status: 404,
  });
  await expect(through(forTanStack, () => tanstack.redirect({ href: '/' }))).rejects.toSatisfy(
    tanstack.isRedirect,
  );
  await expect(through(forTanStack, () => tanstack.notFound())).rejects.toSatisfy(
    tanstack.isNotFound,
  );
  for (const options of [forSvelteKit, forTanStack]) {
    for (const crash of [new Error(), null]) {
      expect(await through(options, () => crash)).toMatchObject({ error: { thrown: true } });
    }
  }
});

it("tells a third party's broken contract from its failure to answer", async () => {
  const { ratesFrom } = await load('recipes', 'rates');
  const bodies: Record<string, string> = {
    EUR: '{"rate": 1, "more": 2}',
    NOK: '{"rate": "1"}',
    SEK: '<html>',
  };
  const getRate = ratesFrom(
    await listen(({ url }, response) => {
      const body = bodies[url!.slice(-3)];
      response.writeHead(body ? 200 : 401).end(body);
    }),
  );
  expect(await getRate('EUR')).toEqual({ ok: true, data: { rate: 1 } });
  expect((await getRate('NOK')).error.kind).toBe('output');
  expect((await getRate('../a')).error.kind).toBe('input');
  for (const currency of ['SEK', 'DKK']) expect((await getRate(currency)).error.thrown).toBe(true);
});

it('strips a row, and catches one that has drifted or is missing', async () => {
  const { findUser } = await load('recipes', 'users');
  const row = { id: 1, name: 'Ada', joined: new Date(0) };
  expect(await findUser(1, async () => [{ ...row, passwordHash: 'x' }])).toEqual({
    ok: true,
    data: row,
  });
  expect((await findUser(1, async () => [{ ...row, joined: '1970' }])).error.kind).toBe('output');
  expect((await findUser(1, async () => [])).error.error.message).toBe('No such user');
});

it.each([
  [Buffer.from('\ufeff{"say": "é"}', 'utf16le'), '"data":"é"'],
  [Buffer.from('{"say": "é"}', 'latin1'), 'not valid UTF-8'],
  ['', 'ends early'],
  [' '.repeat(10_001), 'limit is 10000 bytes'],
])('answers each WebSocket frame: %#', async (frame, answer) => {
  const send = vi.fn();
  await (await load('recipes', 'socket')).onMessage(frame, { send });
  expect(send.mock.calls).toEqual([[expect.stringContaining(answer)]]);
});

it('gives a result from the small recipes, whatever comes in', async () => {
  const { nextDay } = await load('recipes', 'next-day');
  const { importRow } = await load('recipes', 'batch');
  const { quote } = await load('recipes', 'quote');
  const { subscribe } = await load('recipes', 'subscribe');
  for (const input of [undefined, null, [], { qty: '', sku: 1 }]) {
    for (const gate of [nextDay, importRow, quote, subscribe])
      expect(gate(input).error.kind).toBe('input');
  }
  expect(nextDay('2026-02-30').error.kind).toBe('input');
  expect(quote({ sku: '' }).error).toEqual({
    kind: 'handler',
    error: new Error('No such product'),
  });
  expect(subscribe('').ok).toBe(true);
});

it('has remedies for forms that hold when little is sent', async () => {
  const { Form } = await load('forms', 'remedies');
  expect(Form.parse(new URLSearchParams('agreed=false&member=yes&tags=+a,,&tags=b'))).toEqual({
    agreed: false,
    member: true,
    qty: [],
    tags: ['a', 'b'],
  });
  expect(Form.safeParse(new URLSearchParams()).error.issues).toMatchObject([{ path: ['member'] }]);
});

it('lets an optional text field be blank, but not too short', async () => {
  const { Profile } = await load('forms', 'blank');
  const read = (query: string) =>
    toPlainResult(withGate({ in: Profile, out: z.any() }, identity)(new URLSearchParams(query)));
  expect(read('nickname=+')).toEqual({ ok: true, data: { nickname: null } });
  expect(read('nickname=+Ada')).toEqual({ ok: true, data: { nickname: 'Ada' } });
  expect(read('')).toEqual({ ok: true, data: {} });
  expect(read('nickname=Al')).toMatchObject({
    error: { issues: [{ path: ['nickname'], message: expect.stringContaining('>=3') }] },
  });
});

describe('transactions', async () => {
  const { db } = await load('transactions', 'db');
  const balances = async () =>
    (
      await db.query('select balance from accounts order by name', [], { rowMode: 'array' })
    ).rows.flat();
  beforeEach(() =>
    db.exec("update accounts set balance = case name when 'ada' then 100 else 0 end"),
  );

  const ways: Record<string, (from: string, to: string, amount: number) => Promise<unknown>> = {
    'inside the handler': async (from, to, amount) =>
      unwrap(await (await load('transactions', 'inside')).transfer({ from, to, amount })),
    'around the gates': async (...args) => (await load('transactions', 'around')).transfer(...args),
  };

  describe.each(Object.entries(ways))('%s', (_name, transfer) => {
    it('commits a success', async () => {
      await transfer('ada', 'bob', 30);
      expect(await balances()).toEqual([70, 30]);
    });

    it.each([
      ['a returned error', 'eve', 30, /No such account/],
      ['too high an amount', 'ada', 500, /not enough money/],
      ['a crash', 'a\0', 30, /invalid byte/],
      ['an empty name', '', 30, /No such account|Invalid input/],
    ])('rolls the first update back after %s', async (_name, from, amount, message) => {
      await expect(transfer(from, 'bob', amount)).rejects.toThrow(message);
      expect(await balances()).toEqual([100, 0]);
    });
  });

  it('rolls back for invalid output only if the gate is inside, and unwrapped', async () => {
    type Runner = { exec(sql: string): Promise<unknown> };
    const gate = withGateAsync(
      { in: z.void(), out: z.void() },
      (_input, runner: Runner) => runner.exec('update accounts set balance = 1') as never,
    );
    await expect(
      db.transaction(async (tx: Runner) => unwrap(await gate(undefined, tx))),
    ).rejects.toThrow('Invalid output');
    expect(await balances()).toEqual([100, 0]);
    await db.transaction((tx: Runner) => gate(undefined, tx));
    expect(await balances()).toEqual([1, 1]);
  });
});
