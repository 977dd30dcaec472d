import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { unwrap } from 'r-gatekeeper';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { startPostgres } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { pasteQueuesPage } from '../support/jobs.js';
import { ROOT } from '../support/markdown.js';

// The pg-boss example of docs/queues.md on a real PostgreSQL, with shorter waits.

const logged = captureConsole();

let server: string;
beforeAll(async () => {
  server = await startPostgres();
});

/** Starts the page's worker on a database of its own. */
async function startWorker(name: string, changes: Record<string, string> = {}) {
  const admin = new pg.Client(server);
  await admin.connect();
  await admin.query(`create database ${name}`);
  await admin.end();
  const url = new URL(name, server).href;
  vi.stubEnv('DATABASE_URL', url);
  const page = await pasteQueuesPage({
    'retryLimit: 20, retryDelay: 30': 'retryLimit: 2, retryDelay: 0',
    'perJobResults: true': 'perJobResults: true, pollingIntervalSeconds: 0.5',
    ...changes,
  });
  const { boss }: { boss: import('pg-boss').PgBoss } = await page.load('pg-boss');
  const database = new pg.Client(url);
  await database.connect();
  onTestFinished(async () => void (await Promise.all([boss.stop(), database.end()])));

  async function jobsIn(queue: string) {
    const sql = `select data, state, round(extract(epoch from keep_until - now()) / 86400)::int as days
      from pgboss.job where name = $1 order by data->>'id' nulls first`;
    return (await database.query(sql, [queue])).rows;
  }
  return { ...page, boss, jobsIn };
}

const crash = { id: 'crash', price: 5 };
const invalid = { id: 'invalid', price: 'five' };
const valid = { id: 'valid', price: 5 };
const waiting = (...jobs: unknown[]) => jobs.map((data) => ({ data, state: 'created' }));

it.each([1, 10])('keeps each bad job for `redrive`, in batches of %i', async (batchSize) => {
  const { boss, jobsIn, runsOf } = await startWorker(`batch${batchSize}`, {
    "work('orders', {": `work('orders', { batchSize: ${batchSize},`,
  });
  for (const data of [invalid, undefined, valid, crash]) await boss.send('orders', data);
  await expect.poll(() => jobsIn('orders.dead')).toMatchObject(waiting(null, crash, invalid));
  expect((await jobsIn('orders.dead'))[0].days).toBe(14);
  expect(await jobsIn('orders')).toMatchObject([
    { state: 'failed' },
    { state: 'failed' },
    { state: 'failed' },
    { state: 'completed' },
  ]);
  expect([runsOf('valid'), runsOf('crash')]).toEqual([1, 3]);
  expect(logged().match(/Invalid input: price/g)).toHaveLength(1);

  await boss.offWork('orders');
  expect(await boss.redrive('orders.dead')).toBe(3);
  const queued = (await jobsIn('orders')).filter(({ state }) => state === 'created');
  expect(queued).toMatchObject(waiting(null, crash, invalid));
});

it.each([
  ['nul', '\\0'],
  ['emoji', '\\ud83d'],
])('completes a batch with a result that PostgreSQL cannot store: %s', async (name, text) => {
  const { boss, jobsIn, runs } = await startWorker(name, {
    "work('orders', {": "work('orders', { batchSize: 2,",
    'out: z.number()': `out: z.number().transform((price) => (price ? price : '${text}'))`,
  });
  await boss.insert('orders', [{ data: { id: 'free', price: 0 } }, { data: valid }]);
  const completed = { state: 'completed' };
  await expect.poll(() => jobsIn('orders')).toMatchObject([completed, completed]);
  expect(runs).toHaveLength(2);
});

it("moves all of 1,201 dead jobs with the page's call of `redrive`", async () => {
  const text = readFileSync(join(ROOT, 'docs/queues.md'), 'utf8');
  const [, call] = /`(boss\.redrive\(.*?\))`/.exec(text)!;
  const { boss, jobsIn, load } = await startWorker('redrive', {
    "work('orders', {": "work('orders', { batchSize: 1201,",
    'const consume = toConsumer(placeOrder);\n\nawait boss': `export const redrive = () => ${call};
      const consume = toConsumer(placeOrder);
      await boss`,
  });
  await boss.insert('orders', Array(1201).fill({ data: invalid }));
  await expect.poll(async () => (await jobsIn('orders.dead')).length).toBe(1201);

  await boss.offWork('orders');
  expect(await (await load('pg-boss')).redrive()).toBe(1201);
  expect(await jobsIn('orders.dead')).toEqual([]);
  const queued = (await jobsIn('orders')).filter(({ state }) => state === 'created');
  expect(queued).toHaveLength(1201);
});

it('needs `unwrap` on pg-boss 10, which ignores `perJobResults`', async () => {
  const { boss, jobsIn, load } = await startWorker('boss10', {
    "import { PgBoss } from 'pg-boss'": "import PgBoss from 'pg-boss10'",
  });
  await boss.send('orders', invalid);
  await expect.poll(() => jobsIn('orders')).toMatchObject([{ state: 'completed' }]);

  const { placeOrder } = await load('orders');
  await boss.createQueue('unwrapped', { deadLetter: 'orders.dead', retryLimit: 1, retryDelay: 0 });
  for (const data of [invalid, valid, crash]) await boss.send('unwrapped', data);
  const options = { batchSize: 1, pollingIntervalSeconds: 0.5 };
  await boss.work('unwrapped', options, async ([job]) => unwrap(await placeOrder(job.data)));
  await expect.poll(() => jobsIn('orders.dead')).toMatchObject(waiting(crash, invalid));
  const states = (await jobsIn('unwrapped')).map(({ state }) => state);
  expect(states).toEqual(['failed', 'failed', 'completed']);
});
