import { Queue, Worker } from 'bullmq';
import { expect, onTestFinished } from 'vitest';

/** Runs jobs on a new BullMQ queue. Gives each job's result, or its attempts and its failure. */
export async function runJobs(
  connection: { host: string; port: number },
  processor: never,
  jobs: [name: string, data: unknown][],
) {
  const queue = new Queue(crypto.randomUUID(), { connection });
  const worker = new Worker(queue.name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const added = await queue.addBulk(
    jobs.map(([name, data]) => ({ name, data, opts: { attempts: 3 } })),
  );
  await expect.poll(() => queue.getJobCountByTypes('completed', 'failed')).toBe(jobs.length);
  const ended = await Promise.all(added.map(({ id }) => queue.getJob(id!)));
  return ended.map((job) => job!.returnvalue ?? `${job!.attemptsMade}: ${job!.failedReason}`);
}
