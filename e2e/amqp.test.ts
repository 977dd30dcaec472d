import { connect, type ConsumeMessage } from 'amqplib';
import { formatGateError, withGateAsync } from 'r-gatekeeper';
import { toAmqpHandler, toConsumer } from 'r-gatekeeper/queue';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { openOrders } from '../examples/queues/amqp.js';
import { startRabbit } from './support/brokers.js';
import { captureConsole } from './support/console.js';
import { FAILING, messages, runWorkers, SUCCEEDING } from './support/messages.js';

const loggedErrors = captureConsole();

let url: string;
beforeAll(async () => {
  url = await startRabbit();
});

it('loses none of 10,000 messages when one of two workers is killed', async () => {
  vi.stubEnv('DELIVERY_LIMIT', '3');
  const { connection, channel, send } = await openOrders(url);
  onTestFinished(() => connection.close());
  const dead: ConsumeMessage['properties'][] = [];
  await channel.consume('orders.dead', (message) => dead.push(message!.properties), {
    noAck: true,
  });
  const { survivor, logged, expectHandledWell } = await runWorkers(
    '../examples/queues/amqp-worker.ts',
    {
      AMQP_URL: url,
      RETRY_DELAY_MS: '100',
    },
  );
  await Promise.all(
    messages.map(async ({ kind, id, order, isValid }) => {
      const sendRaw = (text: string) =>
        channel.sendToQueue('orders', Buffer.from(text), { messageId: id });
      if (kind === 'malformed') return sendRaw('{"id": ');
      expect((await send(order)).ok).toBe(isValid);
      if (!isValid) sendRaw(JSON.stringify(order));
    }),
  );

  const placed = () => [...new Set(logged('placed'))].filter((id) => !id.startsWith('badOutput'));
  // A worker that is killed between copying a retry and acking it leaves two of that message.
  const deadIds = () => [...new Set(dead.map(({ messageId }) => messageId))];
  await expect
    .poll(() => placed().length + deadIds().length, { timeout: 200_000, interval: 500 })
    .toBe(10_000);
  await expectHandledWell(2 * 4);
  expect(placed().sort()).toEqual(SUCCEEDING);
  expect(deadIds().sort()).toEqual(FAILING);
  expect(dead.length - FAILING.length).toBeLessThanOrEqual(30);
  expect(
    new Set(
      dead.map(
        ({ messageId, headers }) => `${messageId.split('-')[0]} ${headers!.retryCount ?? 0}`,
      ),
    ),
  ).toEqual(new Set(['malformed 0', 'invalid 0', 'refused 0', 'badOutput 0', 'permanent 3']));

  // Whatever the last worker had not acked would come back now, ahead of this message.
  await survivor.stop();
  await expect.poll(() => channel.checkQueue('orders')).toMatchObject({ consumerCount: 0 });
  channel.sendToQueue('orders', Buffer.from('last'));
  const next = await vi.waitUntil(() => channel.get('orders', { noAck: true }), 10_000);
  expect(next.fields.redelivered).toBe(false);
});

async function consumeOne(handler: (n: number, message: ConsumeMessage) => unknown, options = {}) {
  const connection = await connect(url);
  onTestFinished(() => connection.close());
  const [channel, admin] = [await connection.createChannel(), await connection.createChannel()];
  const { queue } = await admin.assertQueue('');
  const gate = withGateAsync({ in: z.number(), out: z.unknown() }, handler);
  const consume = vi.fn(toAmqpHandler(channel, gate, { onError() {}, ...options }));
  await channel.consume(queue, consume);
  admin.sendToQueue(queue, Buffer.from('1'));
  return { channel, admin, queue, consume };
}

it('survives a channel that closes under a handler, and the message comes back', async () => {
  const { channel, admin, queue, consume } = await consumeOne(async () => channel.close());
  await expect
    .poll(() => consume.mock.settledResults)
    .toEqual([{ type: 'fulfilled', value: undefined }]);
  await expect.poll(() => admin.checkQueue(queue)).toMatchObject({ messageCount: 1 });
});

it('survives a consumer that the broker cancels', async () => {
  const { admin, queue, consume } = await consumeOne(() => {});
  await expect.poll(() => consume.mock.calls.length).toBe(1);
  await admin.deleteQueue(queue);
  await expect.poll(() => consume.mock.calls[1]).toEqual([null]);
  await expect(consume.mock.results[1].value).resolves.toBeUndefined();
});

it('requeues a thrown Response like any crash, after a second', async () => {
  const onError = vi.fn();
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  const redelivered: boolean[] = [];
  await consumeOne(
    (_n, { fields }) => {
      if (redelivered.push(fields.redelivered) === 1) throw new Response();
    },
    { onError },
  );
  await expect.poll(() => redelivered).toEqual([false, true]);
  expect(timers).toHaveBeenCalledWith(expect.any(Function), 1000);
  expect(onError.mock.calls).toMatchObject([[{ kind: 'handler', thrown: true }]]);
});

it('retries by `reject` up to the delivery limit, and then dead-letters', async () => {
  const connection = await connect(url);
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  await channel.assertQueue('limited.dead');
  await channel.assertQueue('limited', {
    deadLetterExchange: '',
    deadLetterRoutingKey: 'limited.dead',
    arguments: { 'x-queue-type': 'quorum', 'x-delivery-limit': 2 },
  });
  const [reject, nack] = [vi.spyOn(channel, 'reject'), vi.spyOn(channel, 'nack')];
  const gate = withGateAsync({ in: z.number(), out: z.void() }, () => Promise.reject(new Error()));
  await channel.consume('limited', toAmqpHandler(channel, gate, { onError() {}, retryDelayMs: 0 }));
  channel.sendToQueue('limited', Buffer.from('1'));
  await expect
    .poll(() => channel.get('limited.dead'))
    .toMatchObject({ properties: { headers: { 'x-first-death-reason': 'delivery_limit' } } });
  expect(reject.mock.calls.map(([, requeue]) => requeue)).toEqual([true, true, true]);
  expect(nack).not.toHaveBeenCalled();
});

it.each([
  ['latin1', { contentType: 'application/json; charset=ISO-8859-1' }, 'René'],
  ['latin1', { contentEncoding: 'windows-1252' }, 'René'],
  ['utf8', { contentType: 'application/json', contentEncoding: 'binary' }, 'René'],
  ['latin1', {}, 'Invalid input: The text is not valid UTF-8'],
  [
    'utf8',
    { contentType: 'application/json; charset=klingon' },
    'Invalid input: The charset "klingon" is not supported',
  ],
] as const)('reads %s that is declared as %j', async (encoding, properties, expected) => {
  const connection = await connect(url);
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  const { queue } = await channel.assertQueue('');
  const reported: string[] = [];
  const gate = withGateAsync({ in: z.string(), out: z.number() }, (text) => reported.push(text));
  await channel.consume(
    queue,
    toAmqpHandler(channel, gate, { onError: (error) => reported.push(formatGateError(error)) }),
  );
  channel.sendToQueue(queue, Buffer.from('"René"', encoding), properties);
  await expect.poll(() => reported).toEqual([expected]);
});

/** Opens a queue with a dead-letter queue of its own. */
async function openQueue(name = '') {
  const connection = await connect(url);
  onTestFinished(() => connection.close());
  const channel = await connection.createChannel();
  const { queue: dead } = await channel.assertQueue('');
  const settings = { deadLetterExchange: '', deadLetterRoutingKey: dead };
  const { queue } = await channel.assertQueue(name, settings);
  return { channel, queue, dead };
}

it.each([
  ['z.void()', z.void(), [undefined]],
  ['an optional schema', z.object({}).optional(), [undefined]],
  ['a schema with a default', z.int().default(7), [7]],
  ['z.any().optional()', z.any().optional(), [undefined]],
  ['z.any()', z.any(), []],
  ['z.string()', z.string(), []],
])('accepts an empty message only if `in` is marked optional: %s', async (_name, schema, seen) => {
  const { channel, queue, dead } = await openQueue();
  const handler = vi.fn((_input: unknown) => {});
  const gate = withGateAsync({ in: schema, out: z.void() }, handler);
  const ack = vi.spyOn(channel, 'ack');
  await channel.consume(queue, toAmqpHandler(channel, gate));
  channel.sendToQueue(queue, Buffer.alloc(0));
  await expect
    .poll(async () => [ack.mock.calls.length, (await channel.checkQueue(dead)).messageCount])
    .toEqual(seen.length ? [1, 0] : [0, 1]);
  expect(handler.mock.calls.map(([input]) => input)).toEqual(seen);
  for (const body of ['', Buffer.alloc(0)]) {
    expect((await toConsumer(gate)(body)).action).toBe(seen.length ? 'ack' : 'reject');
  }
});

it('logs the routing key and the id on one line, and none of the data', async () => {
  const { channel, queue, dead } = await openQueue('logged');
  const gate = withGateAsync({ in: z.number(), out: z.void() }, () => {});
  await channel.consume(queue, toAmqpHandler(channel, gate));
  channel.sendToQueue(queue, Buffer.from('"secret"'), { messageId: 'm")\nr-gatekeeper: forged' });
  channel.sendToQueue(queue, Buffer.from('"secret"'));
  await expect.poll(() => channel.checkQueue(dead)).toMatchObject({ messageCount: 2 });
  const failure = 'r-gatekeeper: Invalid input: Invalid input: expected number, received string';
  expect(loggedErrors().split('\n')).toEqual([
    String.raw`${failure} (routing key "logged", id "m\")\nr-gatekeeper: forged")`,
    `${failure} (routing key "logged")`,
  ]);
});
