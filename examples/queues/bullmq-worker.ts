import { Worker } from 'bullmq';
import { toBullProcessor } from 'r-gatekeeper/queue';
import * as z from 'zod';
import { Caller } from '../orders/caller.ts';
import { createOrder } from '../orders/gates.ts';

const WithCaller = z.object({ caller: Caller });

const processor = toBullProcessor(createOrder, {
  // Whoever can add a job can name any caller, so only the app may have access to Redis.
  context(job) {
    const { data, error } = WithCaller.safeParse(job.data);
    return error ?? data.caller;
  },
});

const worker = new Worker('orders', processor, {
  connection: { host: '127.0.0.1', port: Number(process.env.REDIS_PORT ?? 6379) },
  concurrency: 20,
  // How soon another worker takes over the jobs of one that has died.
  lockDuration: 5000,
  stalledInterval: 2000,
});
// Finish the jobs in progress first, or another worker would run them again.
process.once('SIGTERM', () => worker.close());
await worker.waitUntilReady();
console.log('consuming');
