import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { DelayedError } from 'bullmq';
import express from 'express';
import { pino } from 'pino';
import { unwrap, withGate, withGateAsync } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { toBullProcessor } from 'r-gatekeeper/queue';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import * as zodV3 from 'zod/v3';
import * as zod3 from 'zod3';
import { AS_JSON, Awkward, awkwardGate, identity, PARSED, SENT } from '../support/awkward.js';
import { startRedis } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { runJobs } from '../support/jobs.js';
import { writeBlocks } from '../support/markdown.js';
import { listen, postJson } from '../support/servers.js';

// The code of docs/recipes.md, as it stands there, on the input that production would give it.

const { folder, load } = writeBlocks();
const logged = captureConsole();

let connection: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  connection = await startRedis();
});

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
  expect(await runJobs(connection, processor as never, jobs)).toEqual([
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

describe('an app that is still on Zod 3', () => {
  const userIn = (zod: typeof zod3) =>
    zod.object({ name: zod.string().trim().min(1), age: zod.coerce.number().default(18) });

  it('parses as before after its imports change to zod/v3', () => {
    for (const input of [{ name: ' Ada ', age: '36' }, { name: 'Ada' }, { name: '' }, null]) {
      const before = userIn(zod3).safeParse(input);
      const after = userIn(zodV3 as never).safeParse(input);
      expect([after.data, after.error?.issues]).toEqual([before.data, before.error?.issues]);
    }
  });

  it('serves an old route beside a gate', async () => {
    const OldUser = userIn(zodV3 as never);
    const app = express()
      .use(express.json())
      .post('/old', ({ body }, response) => void response.json(OldUser.parse(body)))
      .post('/new', toNodeHandler(awkwardGate));
    const url = await listen(app);
    const send = (path: string, body: object) => postJson(url + path, JSON.stringify(body));
    expect(await (await send('/old', { name: 'Ada' })).json()).toEqual({ name: 'Ada', age: 18 });
    expect(await (await send('/new', SENT)).json()).toEqual(AS_JSON);
    expect((await send('/new', {})).status).toBe(400);
    expect((await send('/new', { ...SENT, unit: 'crash' })).status).toBe(500);
  });

  it.each([
    ['Zod 3.24', zod3.string()],
    ['zod/v3', zodV3.string()],
  ])('cannot give a gate a schema from %s, alone or nested', (_name, old) => {
    expect(() => withGate({ in: old as never, out: z.any() }, identity)).toThrow(TypeError);
    const callNested = () =>
      unwrap(withGate({ in: z.object({ name: old }), out: z.any() }, identity)({ name: 'Ada' }));
    expect(callNested).toThrow();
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
  await runJobs(connection, toBullProcessor(awkwardGate, { onError: logJob }) as never, [
    ['a\nb', 1],
  ]);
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
  const { quote } = await load('recipes', 'quote');
  const { subscribe } = await load('recipes', 'subscribe');
  for (const input of [undefined, null, [], { qty: '', sku: 1 }]) {
    for (const gate of [nextDay, quote, subscribe]) expect(gate(input).error.kind).toBe('input');
  }
  expect(nextDay('2026-02-30').error.kind).toBe('input');
  expect(quote({ sku: '' }).error).toEqual({
    kind: 'handler',
    error: new Error('No such product'),
  });
  expect(subscribe('').ok).toBe(true);
});
