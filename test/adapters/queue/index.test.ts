import { beforeEach, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toConsumer } from '../../../src/adapters/queue/index.js';
import { withGate } from '../../../src/index.js';
import { captureLog, withStatus } from '../../support/adapters.js';
import { identity, raise } from '../../support/gates.js';

// The BullMQ and amqplib adapters are tested on their brokers, in examples/e2e.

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
  ['a returned error', '1', () => new Error(), 'reject'],
  ['a returned 503', '1', () => withStatus(503), 'retry'],
  ['a returned 408', '1', () => withStatus(408), 'retry'],
  ['a returned 429', '1', () => withStatus(429), 'retry'],
  ['a crash', '1', raise(withStatus(400)), 'retry'],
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
