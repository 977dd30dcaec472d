import { toAmqpHandler } from 'r-gatekeeper/queue';
import { createOrder } from '../orders/gates.ts';
import { localContext } from '../orders/sessions.ts';
import { openOrders, withRetryQueue } from './amqp.ts';

const { connection, channel } = await openOrders(process.env.AMQP_URL ?? 'amqp://127.0.0.1');

const handle = toAmqpHandler(withRetryQueue(channel), createOrder, {
  context: localContext,
  // The retry queue does the waiting.
  retryDelayMs: 0,
});

// RabbitMQ holds acks back while a quorum queue has 32 of them in progress (its setting
// `quorum_commands_soft_limit`), and drops those if the channel closes.
await channel.prefetch(30);
const running = new Set<Promise<unknown>>();
const { consumerTag } = await channel.consume('orders', (message) => {
  const done: Promise<unknown> = handle(message).finally(() => running.delete(done));
  running.add(done);
});

// Finish the messages in progress first, or the broker would deliver them again.
process.once('SIGTERM', async () => {
  await channel.cancel(consumerTag);
  await Promise.all(running);
  await channel.waitForConfirms();
  await channel.close();
  await connection.close();
});
console.log('consuming');
