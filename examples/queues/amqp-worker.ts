import { toAmqpHandler } from 'r-gatekeeper/queue';
import { placeOrder } from '../orders/gates.js';
import { openOrders } from './amqp.js';

const { connection, channel } = await openOrders(process.env.AMQP_URL ?? 'amqp://127.0.0.1');

const handle = toAmqpHandler(channel, placeOrder, {
  context: ({ properties }) => ({
    customer: 'shop',
    attempt: Number(properties.headers?.['x-delivery-count'] ?? 0) + 1,
  }),
  retryDelayMs: Number(process.env.RETRY_DELAY_MS ?? 10_000),
});

await channel.prefetch(50);
const running = new Set<Promise<unknown>>();
const { consumerTag } = await channel.consume('orders', (message) => {
  const done: Promise<unknown> = handle(message).finally(() => running.delete(done));
  running.add(done);
});

// Finish the messages in progress first, or the broker would deliver them again.
process.once('SIGTERM', async () => {
  await channel.cancel(consumerTag);
  await Promise.all(running);
  await channel.close();
  await connection.close();
});
console.log('consuming');
