import pg from 'pg';
import { unwrap } from 'r-gatekeeper';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { startPostgres } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { pasteQueuesPage } from '../support/jobs.js';

// The pg-boss example of docs/queues.md on a real PostgreSQL, with shorter waits.

const logged = captureConsole();

let server: string;
beforeAll(async () => {
  server = await startPostgres();
});

describe.each([
  [12, "import { PgBoss } from 'pg-boss'"],
  [10, "import PgBoss from 'pg-boss10'"],
])('pg-boss %i', (version, importLine) => {
  let page: Awaited<ReturnType<typeof pasteQueuesPage>>;
  let boss: import('pg-boss').PgBoss;
  let database: pg.Client;

  beforeAll(async () => {
    const admin = new pg.Client(server);
    await admin.connect();
    await admin.query(`create database boss${version}`);
    await admin.end();
    const url = new URL(`boss${version}`, server).href;
    vi.stubEnv('DATABASE_URL', url);
    page = await pasteQueuesPage({
      "import { PgBoss } from 'pg-boss'": importLine,
      'retryLimit: 20, retryDelay: 30': 'retryLimit: 2, retryDelay: 0',
      'batchSize: 1': 'batchSize: 1, pollingIntervalSeconds: 0.5',
    });
    ({ boss } = await page.load('pg-boss'));
    database = new pg.Client(url);
    await database.connect();
    return () => Promise.all([boss.stop(), database.end()]);
  });

  async function jobsIn(queue: string) {
    const sql = `select data, state, output, round(extract(epoch from keep_until - now()) / 86400)::int as days
      from pgboss.job where name = $1 order by created_on`;
    return (await database.query(sql, [queue])).rows;
  }

  it('completes a valid job, and keeps each bad one in the dead-letter queue', async () => {
    const invalid = { id: 'invalid', price: 'five' };
    const crash = { id: 'crash', price: 5 };
    for (const data of [invalid, undefined, { id: 'valid', price: 5 }, crash]) {
      await boss.send('orders', data);
    }
    await expect
      .poll(() => jobsIn('orders.dead'))
      .toMatchObject([invalid, null, crash].map((data) => ({ data, state: 'created' })));
    expect((await jobsIn('orders.dead'))[0].days).toBe(14);
    expect(await jobsIn('orders')).toMatchObject([
      { state: 'completed', output: { rejected: expect.any(String) } },
      { state: 'completed', output: { rejected: expect.any(String) } },
      { state: 'completed', output: { value: 500 } },
      { state: 'failed', output: { message: 'Database down' } },
    ]);
    expect(page.runs).toEqual(['valid', 'crash', 'crash', 'crash']);
    expect(logged()).toContain('Invalid input: price');
    expect(logged()).toContain('expected object, received undefined');
    expect(logged()).toContain('Handler threw: Database down');
  });

  it('fails a job whose result is unwrapped, but completes it if the result is returned', async () => {
    const { placeOrder } = await page.load('orders');
    const ways = { unwrapped: unwrap, returned: (result: unknown) => result };
    for (const [queue, finish] of Object.entries(ways)) {
      await boss.createQueue(queue);
      await boss.send(queue, { id: 'invalid' }, { retryLimit: 0 });
      await boss.work(queue, async ([job]) => finish(await placeOrder(job.data)));
    }
    await expect.poll(() => jobsIn('unwrapped')).toMatchObject([{ state: 'failed' }]);
    await expect.poll(() => jobsIn('returned')).toMatchObject([{ state: 'completed' }]);
  });
});
