import { Queue, type DefaultJobOptions } from 'bullmq';
import { withGateFixedInAsync } from 'r-gatekeeper';
import * as z from 'zod';
import type { Caller } from '../orders/caller.ts';
import { SentOrder } from './sent-order.ts';

// A crash is retried for about eight minutes. Then the job stays among the failed ones.
const RETRIES: DefaultJobOptions = { attempts: 10, backoff: { type: 'exponential', delay: 1000 } };

export function openOrders(
  connection: { host: string; port: number },
  defaultJobOptions = RETRIES,
) {
  const queue = new Queue('orders', { connection, defaultJobOptions });
  // A bad order is refused here, before it is ever a job.
  const send = withGateFixedInAsync(
    { in: SentOrder, out: z.void() },
    async (order, caller: Caller) => {
      // The caller comes last, so that the order cannot replace it.
      await queue.add('create', { ...order, caller });
    },
  );
  return { queue, send };
}
