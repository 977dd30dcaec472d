import { Worker, type Job } from 'bullmq';
import { toBullProcessor } from 'r-gatekeeper/queue';
import { placeOrder } from '../orders/gates.js';

const processor = toBullProcessor(placeOrder, {
  context: (job: Job) => ({ customer: 'shop', attempt: job.attemptsMade + 1 }),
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
