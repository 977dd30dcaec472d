import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  DelayedError,
  Queue,
  UnrecoverableError,
  WaitingChildrenError,
  WaitingError,
  Worker,
  type Job,
} from 'bullmq';
import { PublicError, withGateAsync } from 'r-gatekeeper';
import { toBullProcessor } from 'r-gatekeeper/queue';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { contextFor } from '../examples/orders/sessions.js';
import { openOrders } from '../examples/queues/bullmq.js';
import { startRedis } from './support/brokers.js';
import { bundle } from './support/bundle.js';
import { captureConsole } from './support/console.js';
import { finishJob, startQueue } from './support/jobs.js';
import { FAILING, messages, runWorkers, SUCCEEDING } from './support/messages.js';
import { run, temporaryFolder } from './support/processes.js';

const logged = captureConsole();

let connection: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  connection = await startRedis();
});

it('loses none of 10,000 jobs when one of two workers is killed', async () => {
  const { queue, send } = openOrders(connection, {
    attempts: 3,
    backoff: { type: 'exponential', delay: 100 },
  });
  onTestFinished(() => queue.close());
  const { survivor, expectHandledWell } = await runWorkers('../examples/queues/bullmq-worker.ts', {
    REDIS_PORT: String(connection.port),
  });
  await queue.pause();
  await Promise.all(
    messages.map(async ({ kind, id, order, isValid }) => {
      if (kind === 'malformed') return queue.add('create', '{"id": ', { jobId: id });
      expect((await send(order, contextFor('shop'))).ok).toBe(isValid);
      if (!isValid)
        await queue.add('create', { ...order, sender: { name: 'shop', language: 'en' } });
    }),
  );
  await queue.resume();

  await expect
    .poll(() => queue.getJobCountByTypes('completed', 'failed'), {
      timeout: 200_000,
      interval: 500,
    })
    .toBe(10_000);
  await expectHandledWell(4);
  await survivor.stop();
  const [completed, failed] = [await queue.getCompleted(), await queue.getFailed()];
  const idOf = (job: Job): string => job.data.reference ?? job.id;
  expect(completed.map(idOf).sort()).toEqual(SUCCEEDING);
  expect(failed.map(idOf).sort()).toEqual(FAILING);
  expect(completed[0].returnvalue).toEqual({ id: expect.any(Number), status: 'new', total: 450 });
  expect(
    new Set(
      failed.map((job) => `${idOf(job).split('-')[0]} ${job.attemptsMade} ${job.failedReason}`),
    ),
  ).toEqual(
    new Set([
      // Such a job names no sender.
      'malformed 1 Handler failed: PublicError: Sign in first',
      'invalid 1 Invalid input: items[0].qty: Too small: expected number to be >0',
      'refused 1 Handler failed: items[0].sku: No such product',
      'badOutput 1 Invalid output: total: Too small: expected number to be >=0',
      'permanent 3 Database unreachable',
    ]),
  );
});

class Postponed extends DelayedError {}
class Hopeless extends UnrecoverableError {}

type Signal = (job: Job, queue: Queue) => Promise<Error>;
const postpone =
  (error: Error): Signal =>
  async (job) => {
    await job.moveToDelayed(Date.now() + 50, job.token);
    return error;
  };

const signals: [name: string, signal: Signal, state: string][] = [
  ['UnrecoverableError', async () => new UnrecoverableError('Give up'), 'failed'],
  ['a subclass of UnrecoverableError', async () => new Hopeless('Give up'), 'failed'],
  ['DelayedError', postpone(new DelayedError()), 'completed'],
  ['a subclass of DelayedError', postpone(new Postponed()), 'completed'],
  ['WaitingError', (job) => job.moveToWait(job.token).then(() => new WaitingError()), 'completed'],
  [
    'WaitingChildrenError',
    async (job, queue) => {
      await queue.add('child', 1, { parent: { id: job.id!, queue: job.queueQualifiedName } });
      expect(await job.moveToWaitingChildren(job.token!)).toBe(true);
      return new WaitingChildrenError();
    },
    'completed',
  ],
  [
    'the rate-limit error',
    (_job, queue) => queue.rateLimit(50).then(() => Worker.RateLimitError()),
    'completed',
  ],
];

it.each(signals)('lets %s act as it does without a gate', async (name, signal, state) => {
  const onError = vi.fn();
  const outcome = async (gated: boolean) => {
    const queue = new Queue(`${name} ${gated}`, { connection });
    let runs = 0;
    const work = async (job: Job) => {
      if (job.name === 'parent' && ++runs === 1) throw await signal(job, queue);
    };
    const gate = withGateAsync({ in: z.number(), out: z.void() }, (_n, job: Job) => work(job), {
      onError,
    });
    const processor = gated ? toBullProcessor(gate, { onError }) : work;
    const worker = new Worker(queue.name, processor, {
      connection,
      limiter: { max: 99, duration: 10 },
    });
    const job = await queue.add('parent', 1, { attempts: 5 });
    await expect.poll(() => job.getState()).toBe(state);
    const { attemptsMade, failedReason } = (await queue.getJob(job.id!))!;
    await Promise.all([worker.close(), queue.close()]);
    return { runs, attemptsMade, failedReason };
  };
  const gated = await outcome(true);
  expect(gated).toEqual(await outcome(false));
  expect(gated).toMatchObject({ runs: state === 'failed' ? 1 : 2, attemptsMade: 1 });
  // Once for the gate and once for the adapter.
  expect(onError).toHaveBeenCalledTimes(state === 'failed' ? 2 : 0);
});

it('moves a job with no report in a minified worker', async () => {
  const source = `
    import { DelayedError, Queue, WaitingChildrenError, WaitingError, Worker } from 'bullmq';
    import Redis from 'ioredis';
    import { withGateAsync } from 'r-gatekeeper';
    import { toBullProcessor } from 'r-gatekeeper/queue';
    import * as z from 'zod';

    const connection = new Redis({ ...${JSON.stringify(connection)}, maxRetriesPerRequest: null });
    const queue = new Queue('minified', { connection });
    const moves = [
      (job) => job.moveToDelayed(Date.now() + 10, job.token).then(() => new DelayedError()),
      (job) => job.moveToWait(job.token).then(() => new WaitingError()),
      async (job) => {
        await queue.add('child', 1, { parent: { id: job.id, queue: job.queueQualifiedName } });
        await job.moveToWaitingChildren(job.token);
        return new WaitingChildrenError();
      },
    ];
    const gate = withGateAsync({ in: z.any(), out: z.void() }, async (_n, job) => {
      if (job.name === 'parent' && moves.length) throw await moves.shift()(job);
    });
    const reported = [];
    const processor = toBullProcessor(gate, { onError: ({ error }) => reported.push(error.message) });
    new Worker(queue.name, processor, { connection }).on('completed', ({ name }) => {
      if (name !== 'parent') return;
      console.log(JSON.stringify({ reported, left: moves.length, name: new DelayedError().name }));
      process.exit();
    });
    queue.add('parent', 1);`;
  const file = join(temporaryFolder(), 'worker.cjs');
  writeFileSync(file, await bundle(source, { platform: 'node', format: 'cjs' }));
  expect(JSON.parse(await run(process.execPath, [file]))).toEqual({
    reported: [],
    left: 0,
    name: expect.not.stringContaining('Delayed'),
  });
});

/** Runs one job of three attempts to its end. */
async function runJob(name: string, handler: (run: number, job: Job) => unknown) {
  const queue = new Queue(name, { connection });
  const reported: string[] = [];
  let runs = 0;
  const gate = withGateAsync({ in: z.number(), out: z.unknown() }, (_n, job: Job) =>
    handler(++runs, job),
  );
  const processor = toBullProcessor(gate, {
    onError: ({ error }, job) => reported.push(`${job.name}: ${error.message}`),
  });
  const worker = new Worker(name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const job = await queue.add('job', 1, { attempts: 3 });
  await expect.poll(() => job.getState()).toMatch(/completed|failed/);
  const { failedReason } = (await queue.getJob(job.id!))!;
  return { state: await job.getState(), runs, reported, failedReason };
}

const circular: unknown[] = [];
circular.push(circular);

it.each([
  ['a bigint', 1n, /cannot store the result: .*BigInt/],
  ['a circular reference', circular, /cannot store the result: .*circular/],
])('fails a job at once whose result is %s, and reports it', async (name, result, reason) => {
  const told = expect.stringMatching(reason);
  expect(await runJob(name, () => result)).toEqual({
    state: 'failed',
    runs: 1,
    reported: [told],
    failedReason: told,
  });
});

it('tries a job again after a returned 429', async () => {
  const busy = new PublicError('Busy', { status: 429 });
  const outcome = await runJob('busy', (run) => (run < 3 ? busy : 'done'));
  expect(outcome).toMatchObject({
    state: 'completed',
    runs: 3,
    reported: ['job: Busy', 'job: Busy'],
  });
});

it('reports a thrown Response with a readable reason', async () => {
  const { reported, failedReason } = await runJob('response', () =>
    Promise.reject(new Response(null, { status: 404 })),
  );
  expect(failedReason).toMatch(/^A Response with status 404 was thrown/);
  expect(reported).toEqual(Array(3).fill(`job: ${failedReason}`));
});

it('throws on a signal that the handler returns', async () => {
  const outcome = await runJob('returned', (run, job) =>
    run === 1 ? postpone(new DelayedError())(job, null!) : 1,
  );
  expect(outcome).toMatchObject({ state: 'completed', runs: 2, reported: [] });
});

it("gives `context` BullMQ's token and abort signal, and lets `retry` overrule a reject", async () => {
  const queue = new Queue('options', { connection });
  const context = vi.fn(() => ({}));
  const gate = withGateAsync({ in: z.number(), out: z.void() }, () => {});
  const worker = new Worker(
    queue.name,
    toBullProcessor(gate, { context, retry: () => true, onError() {} }),
    { connection },
  );
  onTestFinished(() => worker.close().then(() => queue.close()));
  const job = await queue.add('bad', 'text', { attempts: 2 });
  await expect.poll(() => job.getState()).toBe('failed');
  expect(await queue.getJob(job.id!)).toMatchObject({
    attemptsMade: 2,
    failedReason: expect.stringMatching(/^Invalid input: /),
  });
  expect(context).toHaveBeenCalledWith(
    expect.anything(),
    expect.any(String),
    expect.any(AbortSignal),
  );
});

it('runs a job that was added without data, and lets `retry` count its attempts', async () => {
  const queue = new Queue('sweep', { connection });
  const sweep = vi.fn(() => Promise.reject(new Error('Down')));
  const processor = toBullProcessor(withGateAsync({ in: z.void(), out: z.void() }, sweep), {
    onError() {},
    retry: (_error, job) => job.attemptsMade < 1,
  });
  const worker = new Worker(queue.name, processor, { connection });
  onTestFinished(() => worker.close().then(() => queue.close()));
  const job = await queue.add('sweep', undefined, { attempts: 5 });
  await expect.poll(() => job.getState()).toBe('failed');
  expect(sweep).toHaveBeenCalledTimes(2);
});

it.each([
  ['place', '"place"'],
  ['a", id "2")\r\nr-gatekeeper: forged', String.raw`"a\", id \"2\")\r\nr-gatekeeper: forged"`],
  ['a\u2028b\u001b[2J', String.raw`"a\u2028b\u001b[2J"`],
])('logs the queue, the name %j and the id on one line, and no data', async (name, escaped) => {
  const gate = withGateAsync({ in: z.number(), out: z.void() }, () => {});
  const queue = startQueue(connection, toBullProcessor(gate));
  const job = await queue.add(name, 'secret');
  await expect.poll(() => job.getState()).toBe('failed');
  const failure = 'r-gatekeeper: Invalid input: Invalid input: expected number, received string';
  expect(logged()).toBe(`${failure} (queue "${queue.name}", job ${escaped}, id "1")`);
});

it('logs and stores the message of a thrown plain object', async () => {
  const gate = withGateAsync({ in: z.number(), out: z.void() }, () =>
    Promise.reject({ code: '23505', message: 'duplicate key' }),
  );
  const job = await finishJob(connection, toBullProcessor(gate), 1, { attempts: 2 });
  expect(job).toMatchObject({ attemptsMade: 2, failedReason: 'duplicate key' });
  expect(logged()).toMatch(/^r-gatekeeper: Handler threw: duplicate key \(queue /);
});

it('gives an optional `in` an empty object for a job without data', async () => {
  const gate = withGateAsync({ in: z.object({ id: z.int() }).optional(), out: z.void() }, () => {});
  const job = await finishJob(connection, toBullProcessor(gate), undefined);
  expect(job).toMatchObject({
    data: {},
    failedReason: expect.stringMatching(/^Invalid input: id/),
  });
});

it('stores a Map as an empty object, and passes a handler no third argument', async () => {
  const handler = vi.fn(() => new Map([['a', 1]]));
  const gate = withGateAsync({ in: z.number(), out: z.map(z.string(), z.int()) }, handler);
  expect((await finishJob(connection, toBullProcessor(gate), 1)).returnvalue).toEqual({});
  expect(handler.mock.calls[0]).toHaveLength(2);
});

it.each([
  ['an object', Error, { errors: { article: ['not found'] } }, 3],
  ['a list', Error, ['not', 'found'], 3],
  ['an object, in an UnrecoverableError', Hopeless, { code: 7 }, 1],
])('ends a job whose error has a message that is %s', async (name, Class, message, runs) => {
  const error = Object.assign(new Class(), { message });
  expect(await runJob(name, () => Promise.reject(error))).toMatchObject({
    state: 'failed',
    runs,
    failedReason: JSON.stringify(message),
  });
});
