import { connect, type ConsumeMessage } from 'amqplib';
import { withGateAsync } from 'r-gatekeeper';
import { toAmqpHandler } from 'r-gatekeeper/queue';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { openOrders } from '../queues/amqp.js';
import { startRabbit } from './support/brokers.js';
import { FAILING, messages, runWorkers, SUCCEEDING } from './support/messages.js';

let url: string;
beforeAll(async () => {
  url = await startRabbit();
});

it('loses none of 10,000 messages when one of two workers is killed', async () => {
  const { connection, channel, send } = await openOrders(url);
  onTestFinished(() => connection.close());
  const dead: ConsumeMessage['properties'][] = [];
  await channel.consume('orders.dead', (message) => dead.push(message!.properties), {
    noAck: true,
  });
  const { survivor, logged, expectHandledWell } = await runWorkers('queues/amqp-worker.ts', {
    AMQP_URL: url,
  });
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
  await expect
    .poll(() => placed().length + dead.length, { timeout: 200_000, interval: 500 })
    .toBe(10_000);
  await expectHandledWell(4);
  expect(placed().sort()).toEqual(SUCCEEDING);
  expect(dead.map(({ messageId }) => messageId).sort()).toEqual(FAILING);
  // A message that was retried until the broker gave up has the reason `delivery_limit`.
  expect(
    new Set(
      dead.map(
        ({ messageId, headers }) =>
          `${messageId.split('-')[0]} ${headers!['x-first-death-reason']}`,
      ),
    ),
  ).toEqual(
    new Set([
      'malformed rejected',
      'invalid rejected',
      'refused rejected',
      'badOutput rejected',
      'permanent delivery_limit',
    ]),
  );

  // Whatever the last worker had not acked would come back now.
  await survivor.stop();
  await expect
    .poll(() => channel.checkQueue('orders'))
    .toMatchObject({ consumerCount: 0, messageCount: 0 });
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
