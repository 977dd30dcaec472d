import { toAmqpHandler } from 'r-gatekeeper/queue';
import { placeOrder } from '../orders/gates.js';
import { openOrders } from './amqp.js';

const { channel } = await openOrders(process.env.AMQP_URL ?? 'amqp://127.0.0.1');

const handler = toAmqpHandler(channel, placeOrder, {
  context: ({ properties }) => ({
    customer: 'shop',
    attempt: Number(properties.headers?.['x-delivery-count'] ?? 0) + 1,
  }),
  retryDelayMs: 100,
});

await channel.prefetch(50);
await channel.consume('orders', handler);
console.log('consuming');
