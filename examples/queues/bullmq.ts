import { Queue, type DefaultJobOptions } from 'bullmq';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { SentOrder } from './sent-order.js';

// A crash is retried for about eight minutes. Then the job stays among the failed ones.
const RETRIES: DefaultJobOptions = { attempts: 10, backoff: { type: 'exponential', delay: 1000 } };

export function openOrders(
  connection: { host: string; port: number },
  defaultJobOptions = RETRIES,
) {
  const queue = new Queue('orders', { connection, defaultJobOptions });
  // A bad order is refused here, before it is ever a job.
  const send = withGateFixedInAsync({ in: SentOrder, out: z.void() }, async (order) => {
    await queue.add('place', order, { jobId: order.id });
  });
  return { queue, send };
}
