import { Worker } from 'bullmq';
import { toBullProcessor } from 'r-gatekeeper/queue';
import * as z from 'zod';
import { createOrder } from '../orders/gates.ts';
import { contextFor } from '../orders/sessions.ts';

const WithSender = z.object({ sender: z.object({ name: z.string(), language: z.string() }) });

const processor = toBullProcessor(createOrder, {
  // Whoever can add a job can name any user, so only the app may have access to Redis.
  context(job) {
    const sender = WithSender.safeParse(job.data).data?.sender;
    // The role is looked up now, because it may have changed since the job was added.
    return contextFor(sender?.name, sender?.language);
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
