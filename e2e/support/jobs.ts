import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Queue, Worker, type JobsOptions, type Processor } from 'bullmq';
import { expect, onTestFinished } from 'vitest';
import { blocksOf } from './markdown.js';
import { E2E, temporaryFolder } from './processes.js';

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

/** Adds one job to a new BullMQ queue, and gives it once it has completed or failed for good. */
export async function finishJob(
  connection: { host: string; port: number },
  processor: Processor,
  data: unknown,
  options: JobsOptions = {},
) {
  const queue = new Queue(crypto.randomUUID(), { connection });
  const worker = new Worker(queue.name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const job = await queue.add('job', data, options);
  await expect.poll(() => job.getState()).toMatch(/completed|failed/);
  return (await queue.getJob(job.id!))!;
}

/**
 * Writes the TypeScript blocks of a page to a new folder. Each key of `changes` is text on the page
 * to replace, such as a delay that is too long for a test.
 */
export function pastePage(page: string, changes: Record<string, string> = {}) {
  const folder = temporaryFolder(E2E);
  const blocks = blocksOf(page).filter(({ language }) => language === 'ts');
  for (const [text, replacement] of Object.entries(changes)) {
    const found = blocks.filter(({ code }) => code.includes(text));
    if (!found.length) throw new Error(`${page} no longer has the code "${text}"`);
    for (const block of found) block.code = block.code.replaceAll(text, replacement);
  }
  for (const { file, code } of blocks) writeFileSync(join(folder, file), code);
  return { folder, load: (name: string) => import(join(folder, `${name}.ts`)) };
}

/**
 * Pastes docs/queues.md with a handler that records each order in `runs`. The id "crash" always
 * crashes, "outage" crashes the first eight times, and "slow" takes a moment.
 */
export async function pasteQueuesPage(changes: Record<string, string> = {}) {
  const { load } = pastePage('docs/queues.md', {
    'export const placeOrder': 'export const runs: string[] = [];\nexport const placeOrder',
    'async ({ price }) => price': `async ({ id, price }) => {
      runs.push(id);
      const isDown = id === 'outage' && runs.filter((run) => run === id).length <= 8;
      if (id === 'crash' || isDown) throw new Error('Database down');
      if (id === 'slow') await new Promise((resolve) => setTimeout(resolve, 500));
      return price;
    }`,
    ...changes,
  });
  const { runs }: { runs: string[] } = await load('orders');
  return { load, runs, runsOf: (id: string) => runs.filter((run) => run === id).length };
}
