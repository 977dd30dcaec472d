// Adds one job for the worker.
import { unwrap } from 'r-gatekeeper';
import { localContext } from '../orders/sessions.ts';
import { openOrders } from './bullmq.ts';

const { queue, send } = openOrders({
  host: '127.0.0.1',
  port: Number(process.env.REDIS_PORT ?? 6379),
});
const order = { reference: crypto.randomUUID(), items: [{ sku: 'tea', qty: 2 }] };
unwrap(await send(order, localContext()));
console.log(`Sent ${order.reference}`);
await queue.close();
