import { Queue, type DefaultJobOptions } from 'bullmq';
import * as z from 'zod';
import { buyerGate } from '../orders/app-gate.ts';
import { SentOrder } from './sent-order.ts';

// A crash is retried for about eight minutes. Then the job stays among the failed ones.
const RETRIES: DefaultJobOptions = { attempts: 10, backoff: { type: 'exponential', delay: 1000 } };

export function openOrders(
  connection: { host: string; port: number },
  defaultJobOptions = RETRIES,
) {
  const queue = new Queue('orders', { connection, defaultJobOptions });
  // A bad order is refused here, before it is ever a job.
  const schemas = { in: SentOrder, out: z.void() };
  const send = buyerGate('sendOrder', schemas, async (order, { user, language }) => {
    // `sender` comes last, so that the order cannot replace it.
    await queue.add('create', { ...order, sender: { name: user.name, language } });
  });
  return { queue, send };
}
