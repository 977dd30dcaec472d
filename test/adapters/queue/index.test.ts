import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { toAmqpHandler, toBullProcessor, toConsumer } from '../../../src/adapters/queue/index.js';
import { PublicError, withGate } from '../../../src/index.js';
import { captureLog, sdkError, withStatus } from '../../support/adapters.js';
import { identity, raise } from '../../support/gates.js';

// These need no broker. The BullMQ and amqplib adapters also run on theirs, in e2e/.

const echo = withGate({ in: z.unknown(), out: z.unknown() }, identity);
const rejected = (message: string) => ({
  action: 'reject',
  error: { kind: 'input', error: { issues: [{ message: expect.stringContaining(message) }] } },
});

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

it('decodes text and bytes as JSON, and passes other values on', async () => {
  const bytes = new TextEncoder().encode('  ["é"]');
  const bodies = [
    '["é"]',
    '\ufeff["é"]',
    Buffer.from('\ufeff["é"]'),
    bytes.buffer,
    new DataView(bytes.buffer, 2),
    ['é'],
  ];
  for (const body of bodies) {
    expect(await toConsumer(echo)(body)).toStrictEqual({ action: 'ack', data: ['é'] });
  }
  expect(await toConsumer(echo)(null)).toStrictEqual({ action: 'ack', data: null });
  expect(log()).toBe('');
});

it.each([
  ['{', 'Malformed JSON'],
  ['', 'Malformed JSON'],
  [Buffer.from('"\xeb"', 'latin1'), 'not valid UTF-8'],
  [Buffer.from('\ufeff"a"', 'utf16le'), 'UTF-16'],
  [Buffer.from('12', 'utf16le'), 'UTF-16'],
  [new Uint8Array(16 * 2 ** 20 + 1), 'limit is 16777216 bytes'],
])('rejects a body that it cannot decode: %#', async (body, message) => {
  expect(await toConsumer(echo)(body)).toMatchObject(rejected(message));
  expect(log()).toContain(message);
});

it('measures text in bytes', async () => {
  const consume = toConsumer(echo, { maxBodyBytes: 4 });
  expect((await consume('"é"')).action).toBe('ack');
  expect(await consume('"€"')).toMatchObject(rejected('limit is 4 bytes'));
});

it('uses `decode`, and rejects what that throws on', async () => {
  expect(await toConsumer(echo, { decode: async (body) => body.length })('abc')).toEqual({
    action: 'ack',
    data: 3,
  });
  expect(await toConsumer(echo, { decode: raise(new Error('Bad varint')) })('')).toMatchObject(
    rejected('Bad varint'),
  );
});

it('passes further arguments to the handler, or to `context`', async () => {
  const gate = withGate({ in: z.number(), out: z.string() }, (n, key: string) => `${key}${n}`);
  expect(await toConsumer(gate)('1', 'k')).toEqual({ action: 'ack', data: 'k1' });
  const context = (_body: unknown, meta: { key: string }) => meta.key;
  expect(await toConsumer(gate, { context })('1', { key: 'k' })).toEqual({
    action: 'ack',
    data: 'k1',
  });
});

it.each([
  ['bad input', '"x"', identity, 'reject'],
  ['a public error', '1', () => new PublicError('No'), 'reject'],
  ['a returned 503', '1', () => withStatus(503), 'retry'],
  ['a returned 408', '1', () => withStatus(408), 'retry'],
  ['a returned 429', '1', () => withStatus(429), 'retry'],
  ['a crash', '1', raise(sdkError(400)), 'retry'],
  ['bad output', '1', () => 'x', 'reject'],
])('judges and logs %s, unless `retry` says otherwise', async (_name, body, handler, action) => {
  const gate = withGate({ in: z.number(), out: z.number() }, handler as () => number);
  const actionWith = async (retry?: () => boolean | undefined) =>
    (await toConsumer(gate, { retry })(body)).action;
  expect(await actionWith()).toBe(action);
  expect(vi.mocked(console.error)).toHaveBeenCalledOnce();
  expect([await actionWith(() => true), await actionWith(() => false)]).toEqual([
    'retry',
    'reject',
  ]);
  expect([await actionWith(() => undefined), await actionWith(raise('broken'))]).toEqual([
    action,
    action,
  ]);
});

it('gives `retry` the arguments that `context` gets', async () => {
  const gate = withGate({ in: z.any(), out: z.any() }, (_input, _tries: number) => raise('down')());
  const consume = toConsumer(gate, { retry: (_error, _body, tries) => tries < 2 });
  expect([(await consume('1', 1)).action, (await consume('1', 2)).action]).toEqual([
    'retry',
    'reject',
  ]);
});

it.each([
  ['1', [['ack']]],
  ['"x"', [['reject', false]]],
  ['0', [['reject', true]]],
])('settles the AMQP message %s exactly once', async (body, expected) => {
  const calls: unknown[][] = [];
  const message = { content: Buffer.from(body) };
  const record =
    (name: string) =>
    (settled: unknown, ...rest: unknown[]) =>
      void calls.push([settled === message && name, ...rest]);
  const channel = { ack: record('ack'), nack: record('nack'), reject: record('reject') };
  const gate = withGate({ in: z.number(), out: z.number() }, (n) => n || raise('down')());
  await toAmqpHandler(channel, gate, { retryDelayMs: 0 })(message);
  expect(calls).toEqual(expected);
});

const circular = { items: [{} as object] };
Object.assign(circular.items[0]!, { order: circular });

it.each([
  [{ map: new Map(), items: [{ id: 1n }] }, 'field items[0].id holds a BigInt'],
  [circular, 'field items[0].order holds a circular reference'],
])('fails a BullMQ job for good if its result cannot be stored: %#', async (data, reason) => {
  const gate = withGate({ in: z.any(), out: z.any() }, () => data);
  await expect(toBullProcessor(gate)({ data: 1 })).rejects.toMatchObject({
    name: 'UnrecoverableError',
    message: expect.stringContaining(reason),
  });
  expect(log()).toContain(reason);
});

it('takes `{}` as no input only for a BullMQ gate that takes none', async () => {
  const run = (schema: z.ZodType, data: unknown) =>
    toBullProcessor(withGate({ in: schema, out: z.any() }, (input) => [input]))({ data });
  expect(await run(z.void(), {})).toEqual([undefined]);
  expect(await run(z.undefined(), {})).toEqual([undefined]);
  expect(await run(z.object({}).optional(), {})).toEqual([{}]);
  for (const data of [{ a: 1 }, []])
    await expect(run(z.void(), data)).rejects.toThrow('Invalid input');
});

it.each([
  [z.void(), undefined],
  [z.string().optional(), undefined],
  [z.string().default('all'), 'all'],
  [z.union([z.string(), z.undefined()]), undefined],
])('takes an empty body as no input, if the schema may be left out: %#', async (schema, input) => {
  const consume = toConsumer(withGate({ in: schema, out: z.any() }, (given) => [given]));
  for (const body of ['', Buffer.alloc(0)]) {
    expect(await consume(body)).toEqual({ action: 'ack', data: [input] });
  }
});

it.each([z.any(), z.unknown(), z.string(), z.object({}), z.string().optional().nonoptional()])(
  'rejects an empty body for any other schema: %#',
  async (schema) => {
    const consume = toConsumer(withGate({ in: schema, out: z.any() }, identity));
    expect(await consume(Buffer.alloc(0))).toMatchObject(rejected('Malformed JSON'));
  },
);

const refuseAll = withGate({ in: z.never(), out: z.void() }, () => {});

it('says in the log which job or message failed, with none of its data', async () => {
  const job = { queueName: 'mail', name: 'welcome', id: '7', data: 'secret' };
  await expect(toBullProcessor(refuseAll)(job)).rejects.toThrow('Invalid input');
  const message = {
    content: Buffer.from('"secret"'),
    fields: { routingKey: 'order.paid' },
    properties: { messageId: 'm1' },
  };
  await toAmqpHandler({ ack() {}, nack() {} }, refuseAll)(message);
  expect(log().split('\n')).toEqual([
    expect.stringMatching(/^r-gatekeeper: .* \(queue "mail", job "welcome", id "7"\)$/),
    expect.stringMatching(/^r-gatekeeper: .* \(routing key "order.paid", id "m1"\)$/),
  ]);
  expect(log()).not.toContain('secret');
});

it.each(['\n', '\r', '\u2028', '\u0085', '\u001b[2K'])(
  "keeps a job's name on its line and in its quotes: %j",
  async (control) => {
    const job = { name: `a", id "1")${control}r-gatekeeper: ${'x'.repeat(5000)}`, data: 1 };
    await expect(toBullProcessor(refuseAll)(job)).rejects.toThrow('Invalid input');
    expect(log()).not.toContain(control);
    expect(log()).toContain('(job "a\\", id \\"1\\")');
    expect(log().length).toBeLessThan(500);
  },
);

it.each([2 ** 31, Infinity])(
  'waits as long as a timer can for the delay %d',
  async (retryDelayMs) => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const channel = { ack: vi.fn(), nack: vi.fn() };
    const crashing = withGate({ in: z.unknown(), out: z.unknown() }, raise('Down'));
    void toAmqpHandler(channel, crashing, { retryDelayMs })({ content: Buffer.from('1') });
    await vi.advanceTimersByTimeAsync(2 ** 31 - 2);
    expect(channel.nack).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(channel.nack).toHaveBeenCalledOnce();
  },
);

it.each([
  [{ errors: ['gone'] }, '{"errors":["gone"]}'],
  [['a', 'b'], '["a","b"]'],
  [Object.assign(Object.create(null), { a: 1 }), '{"a":1}'],
  [new Error('Inner'), 'Error: Inner'],
  [Buffer.from('Disk full'), 'Disk full'],
  [{ password: 'hunter2', toString: () => 'Login failed' }, 'Login failed'],
  [true, 'true'],
])('gives BullMQ the message %j as text', async (message, text) => {
  const error = Object.assign(new Error(), { message });
  const run = (handler: () => unknown, options = {}) =>
    toBullProcessor(withGate({ in: z.unknown(), out: z.unknown() }, handler, options))({ data: 1 });
  const retried = { name: 'Error', message: text, cause: error };
  await expect(run(raise(error))).rejects.toMatchObject(retried);
  await expect(run(raise(error), { rethrow: () => true })).rejects.toMatchObject(retried);
  await expect(run(() => Object.assign(new PublicError(''), { message }))).rejects.toMatchObject({
    name: 'UnrecoverableError',
    message: `Handler failed: PublicError: ${text}`,
  });
});

it('keeps the class and fields of an error whose message is an object, and logs none', async () => {
  class ApiError extends Error {}
  const error = Object.assign(new ApiError(), { message: { key: 'hunter2' }, retryAfterMs: 10 });
  const gate = withGate({ in: z.unknown(), out: z.unknown() }, raise(error));
  const thrown = await toBullProcessor(gate)({ data: 1 }).catch((failure) => failure);
  expect(thrown).toBeInstanceOf(ApiError);
  expect(thrown.retryAfterMs).toBe(10);
  expect(log()).toContain('Handler threw');
  expect(log()).not.toContain('hunter2');
});
