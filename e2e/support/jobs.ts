import { Queue, Worker, type JobsOptions, type Processor } from 'bullmq';
import { expect, onTestFinished } from 'vitest';
import { pastePage } from './markdown.js';

type Connection = { host: string; port: number };

/** Makes a new BullMQ queue with a worker, both of which close when the test ends. */
export function startQueue(
  connection: Connection,
  processor: Processor,
  defaultJobOptions: JobsOptions = {},
) {
  const queue = new Queue(crypto.randomUUID(), { connection, defaultJobOptions });
  const worker = new Worker(queue.name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  return queue;
}

/** Runs jobs on a new BullMQ queue. Gives each job's result, or its attempts and its failure. */
export async function runJobs(
  connection: Connection,
  processor: never,
  jobs: [name: string, data: unknown][],
) {
  const queue = startQueue(connection, processor);
  const added = await queue.addBulk(
    jobs.map(([name, data]) => ({ name, data, opts: { attempts: 3 } })),
  );
  await expect.poll(() => queue.getJobCountByTypes('completed', 'failed')).toBe(jobs.length);
  const ended = await Promise.all(added.map(({ id }) => queue.getJob(id!)));
  return ended.map((job) => job!.returnvalue ?? `${job!.attemptsMade}: ${job!.failedReason}`);
}

/** Adds one job to a new BullMQ queue, and gives it once it has completed or failed for good. */
export async function finishJob(
  connection: Connection,
  processor: Processor,
  data: unknown,
  options: JobsOptions = {},
) {
  const queue = startQueue(connection, processor);
  const job = await queue.add('job', data, options);
  await expect.poll(() => job.getState()).toMatch(/completed|failed/);
  return (await queue.getJob(job.id!))!;
}

/**
 * Pastes docs/queues.md with a handler that records each order in `runs`. The id "crash" always
 * crashes, "outage" crashes the first eight times, and "held" waits until `release()` is called.
 * "held crash" waits, and then crashes.
 */
export async function pasteQueuesPage(changes: Record<string, string> = {}) {
  const { load } = pastePage('docs/queues.md', {
    'export const placeOrder': `export const runs: string[] = [];
      export const held: (() => void)[] = [];
      export const placeOrder`,
    'async ({ price }) => price': `async ({ id, price }) => {
      runs.push(id);
      const isDown = id === 'outage' && runs.filter((run) => run === id).length <= 8;
      if (id.startsWith('held')) await new Promise<void>((resolve) => held.push(resolve));
      if (id.endsWith('crash') || isDown) throw new Error('Database down');
      return price;
    }`,
    ...changes,
  });
  const { runs, held }: { runs: string[]; held: (() => void)[] } = await load('orders');
  const release = () => held.splice(0).forEach((resume) => resume());
  return { load, runs, release, runsOf: (id: string) => runs.filter((run) => run === id).length };
}
