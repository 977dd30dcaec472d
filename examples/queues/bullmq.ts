import { Queue } from 'bullmq';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { SentOrder } from './sent-order.js';

export function openOrders(connection: { host: string; port: number }) {
  const queue = new Queue('orders', {
    connection,
    defaultJobOptions: { attempts: 3, backoff: { type: 'exponential', delay: 100 } },
  });
  // A bad order is refused here, before it is ever a job.
  const send = withGateFixedInAsync({ in: SentOrder, out: z.void() }, async (order) => {
    await queue.add('place', order, { jobId: order.id });
  });
  return { queue, send };
}
