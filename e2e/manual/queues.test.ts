import { setTimeout as sleep } from 'node:timers/promises';
import { connect, type Channel, type Message } from 'amqplib';
import { FlowProducer, UnrecoverableError, Worker, type Job, type Queue } from 'bullmq';
import { formatGateError, withGateAsync, withGateFixedInAsync, type GateError } from 'r-gatekeeper';
import { toAmqpHandler, toBullProcessor } from 'r-gatekeeper/queue';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { Awkward, identity, SENT } from '../support/awkward.js';
import { startRabbitNode, startRedis } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { finishJob, pasteQueuesPage, runJobs, startQueue } from '../support/jobs.js';
import { blocksOf } from '../support/markdown.js';

// The code of docs/queues.md on real brokers, with shorter delays and a handler that can crash.

const logged = captureConsole();
const textOf = (language: string) =>
  blocksOf('docs/queues.md').find((block) => block.language === language)!.code;
const CRASH_LOG = 'r-gatekeeper: Handler threw: Database down';
const BULLMQ_LOG_LINE = `${CRASH_LOG} (queue "orders", job "place", id "1")`;
const AMQP_LOG_LINE = `${CRASH_LOG} (routing key "orders", id "m1")`;

const { load, runs, runsOf } = await pasteQueuesPage({
  'delay: 1000': 'delay: 1',
});
const { Order, placeOrder } = await load('orders');
const { asSent } = await load('as-sent');

let connection: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  connection = await startRedis();
});

describe('BullMQ', () => {
  let queue: Queue;
  let worker: Worker;
  beforeAll(async () => {
    vi.stubEnv('REDIS_PORT', String(connection.port));
    ({ queue, worker } = await load('bullmq'));
    return () => worker.close().then(() => queue.close());
  });

  async function finish(data: unknown) {
    const job = await queue.add('place', data);
    await expect.poll(() => job.getState()).toMatch(/completed|failed/);
    return (await queue.getJob(job.id!))!;
  }
  const alerts = () => logged().match(/Gave up on job \d+/g) ?? [];

  it('retries a crash ten times, keeps the job, and sends one alert', async () => {
    const job = await finish({ id: 'crash', price: 5 });
    expect(job).toMatchObject({ attemptsMade: 10, failedReason: 'Database down' });
    expect(logged()).toContain(`${BULLMQ_LOG_LINE}\n`);
    await expect.poll(alerts).toEqual([`Gave up on job ${job.id}`]);
  });

  it('fails an invalid job at once, and sends an alert', async () => {
    const failed = new Promise<Error>((resolve) =>
      worker.once('failed', (_job, error) => resolve(error)),
    );
    const job = await finish({ id: 'a', price: 'five' });
    expect(job).toMatchObject({ attemptsMade: 1, failedReason: expect.stringContaining('price') });
    await expect.poll(alerts).toEqual([`Gave up on job ${job.id}`]);
    expect((await failed).name).toBe('UnrecoverableError');
    expect(await failed).not.toBeInstanceOf(UnrecoverableError);
  });

  it('completes a job after an outage, with no alert', async () => {
    expect(await finish({ id: 'outage', price: 5 })).toMatchObject({ returnvalue: 500 });
    expect(alerts()).toEqual([]);
  });

  it('gets 500 cents from a producer for 5 dollars, and refuses a bad order unsent', async () => {
    const send = withGateFixedInAsync({ in: asSent(Order), out: z.any() }, finish);
    expect(await send({ id: 'a', price: NaN })).toMatchObject({ error: { kind: 'input' } });
    expect(await send({ id: 'a', price: 5 })).toMatchObject({ data: { returnvalue: 500 } });
  });

  it('completes a job without running the handler, if the gate has no adapter', async () => {
    const job = await finishJob(connection, placeOrder, { id: 'no adapter', price: 5 });
    expect(await job.getState()).toBe('completed');
    expect(runsOf('no adapter')).toBe(0);
  });

  it.each([
    ["the job's data", 500],
    ["the handler's input", 50_000],
  ])('after progress is saved with %s, retries 5 dollars as %i cents', async (saved, cents) => {
    const gate = withGateAsync({ in: Order, out: z.number() }, async (input, job: Job) => {
      if (job.data.step) return input.price;
      await job.updateData({ ...(saved === "the job's data" ? job.data : input), step: 1 });
      throw new Error('Down');
    });
    const order = { id: 'a', price: 5 };
    const job = await finishJob(connection, toBullProcessor(gate), order, { attempts: 2 });
    expect(job.returnvalue).toBe(cents);
  });
});

describe('a job that runs as a user', async () => {
  const { addJob, context } = await load('job-user');
  const { adminGate, appGate } = await load('app-gate');
  const ada = { id: 'ada', role: 'member' };
  const order = { id: 'a', price: 5 };
  const echo = (input: unknown, context: unknown) => ({ input, context });
  const gateOf = (schema: z.ZodType, factory = appGate) =>
    factory('echo', { in: schema, out: z.unknown() }, echo);

  /** Adds a job with the page's function. Gives its result, or its attempts and its failure. */
  async function runAs(user: object, gate: ReturnType<typeof gateOf>, input: object) {
    const queue = startQueue(connection, toBullProcessor(gate, { context }), { attempts: 3 });
    const added: Job = await addJob(queue, input, user);
    await expect.poll(() => added.getState()).toMatch(/completed|failed/);
    const job = (await queue.getJob(added.id!))!;
    return job.returnvalue ?? `${job.attemptsMade}: ${job.failedReason}`;
  }

  it('runs as the signed-in user, even if the input names another', async () => {
    expect(await runAs(ada, gateOf(Order), { ...order, runAs: 'admin' })).toEqual({
      input: { id: 'a', price: 500 },
      context: { user: ada },
    });
  });

  it("keeps the input's own `userId`", async () => {
    const gate = gateOf(z.object({ userId: z.string() }));
    expect((await runAs(ada, gate, { userId: 'bob' })).input).toEqual({ userId: 'bob' });
  });

  it('rejects at once a user who has lost the role since the job was added', async () => {
    const outcome = await runAs({ ...ada, role: 'admin' }, gateOf(Order, adminGate), order);
    expect(outcome).toMatch(/^1: .*Admins only/);
  });

  it("applies a field's default to a job without data, but not the object's", async () => {
    const onField = z.object({ days: z.int().default(7) });
    const onObject = z.object({ days: z.int() }).default({ days: 7 });
    expect((await runAs(ada, gateOf(onField), {})).input).toEqual({ days: 7 });
    expect(await runAs(ada, gateOf(onObject), {})).toMatch(/^1: Invalid input: days/);
  });

  it.each([
    ['z.void()', z.void(), {}],
    ['a list', z.array(z.int()), [1]],
    ['a record', z.record(z.string(), z.int()), { tea: 1 }],
    ['a strict object', z.strictObject({}), {}],
  ])('needs a `z.object` as `in`, and not %s', async (_name, schema, input) => {
    expect(await runAs(ada, gateOf(schema), input)).toMatch(/^1: Invalid input/);
  });

  it.each([
    ['no user', order, /^1: .*Sign in/],
    ['no data', undefined, /^1: .*Sign in/],
    ['a user that is null', { ...order, runAs: null }, /^1: .*Sign in/],
    ['a user in place of an id', { ...order, runAs: ada }, /^1: .*Sign in/],
    ['an unknown user', { ...order, runAs: 'bob' }, /^1: .*Sign in/],
    ['invalid input', { id: 'a', runAs: 'ada' }, /^1: Invalid input: price/],
  ])('fails on its first try with %s', async (_name, data, failure) => {
    const processor = toBullProcessor(gateOf(Order), { context });
    const results = await runJobs(connection, processor as never, [['place', data]]);
    expect(results).toEqual([expect.stringMatching(failure)]);
  });

  it('retries the job if the user cannot be loaded', async () => {
    const page = await pasteQueuesPage({
      'users.get(data.runAs)': "(await Promise.reject(new Error('Database down')))",
    });
    const { context } = await page.load('job-user');
    const processor = toBullProcessor(gateOf(Order), { context });
    const jobs: [string, unknown][] = [['place', { ...order, runAs: 'ada' }]];
    expect(await runJobs(connection, processor as never, jobs)).toEqual(['3: Database down']);
  });

  it("gives a factory's gate no job if the adapter has no `context`", async () => {
    const { publicGate } = await load('app-gate');
    const job = await finishJob(connection, toBullProcessor(gateOf(Order, publicGate)), order);
    expect(job.returnvalue.context).toEqual({});
  });
});

it('routes BullMQ jobs by name, and fails an unknown one at once', async () => {
  const { byName } = await load('by-name');
  const length = withGateAsync({ in: z.string(), out: z.int() }, (text) => text.length);
  const processor = byName({ place: toBullProcessor(placeOrder), length: toBullProcessor(length) });
  const order = { id: 'a', price: 5 };
  const jobs: [string, unknown][] = [
    ['place', order],
    ['length', 'abc'],
    ['length', order],
    ['constructor', 1],
  ];
  expect(await runJobs(connection, processor as never, jobs)).toEqual([
    500,
    3,
    expect.stringMatching(/^1: Invalid input/),
    '1: No gate for the job "constructor"',
  ]);
  expect(logged()).toContain('No gate');
});

describe('validating in the producer', () => {
  const send = (schema: z.ZodType, value: unknown) =>
    withGateFixedInAsync({ in: asSent(schema), out: z.unknown() }, identity)(value);

  it('refuses what would not survive JSON, and sends the rest unparsed', async () => {
    expect(await send(Awkward, SENT)).toEqual({ ok: true, data: SENT });
    expect(await send(z.object({ at: z.date() }), { at: new Date() })).toMatchObject({
      error: { kind: 'input', error: { issues: [{ path: ['at'] }] } },
    });
    expect((await send(z.bigint(), 1n)).ok).toBe(false);
  });

  it('sends the keys that the schema would strip', async () => {
    const order = { id: 'a', price: 5, extra: true };
    expect(await send(Order, order)).toEqual({ ok: true, data: order });
  });

  it('takes no value for z.void()', async () => {
    expect(await send(z.void(), undefined)).toEqual({ ok: true, data: undefined });
  });

  it.each([null, new Date(NaN)])('refuses the date %s, unless it is coerced', async (date) => {
    expect(await send(z.iso.datetime(), date)).toMatchObject({ error: { kind: 'input' } });
    expect(await send(z.coerce.date().max(new Date(0)), date)).toMatchObject({ ok: true });
  });
});

describe('moving a live queue', () => {
  it('reports an old payload and an unexpected result in a dry run, and completes the job', async () => {
    const reports: string[] = [];
    const onMismatch = (error: GateError) => reports.push(formatGateError(error));
    const Anything = z.any().optional();
    const gate = withGateAsync({ in: Anything, out: Anything }, () => ({ messageId: 'sent' }), {
      dryRun: { in: Order, out: z.void(), onMismatch },
    });
    const job = await finishJob(connection, toBullProcessor(gate), { id: 'old', price: '5' });
    expect(job.returnvalue).toEqual({ messageId: 'sent' });
    expect(reports).toEqual([
      expect.stringMatching(/^Invalid input: price/),
      expect.stringMatching(/^Invalid output: .*expected void/),
    ]);
  });

  it('keeps undeclared fields only with `z.looseObject`, and a dry run reports neither', async () => {
    const sent = { id: 'a', note: 'Undeclared' };
    const onMismatch = vi.fn();
    const stored = async (schema: z.ZodType, options = {}) => {
      const gate = withGateAsync({ in: schema, out: z.any() }, identity, options);
      return (await finishJob(connection, toBullProcessor(gate), sent)).returnvalue;
    };
    const shape = { id: z.string() };
    expect(await stored(z.any(), { dryRun: { in: z.object(shape), onMismatch } })).toEqual(sent);
    expect(onMismatch).not.toHaveBeenCalled();
    expect(await stored(z.object(shape))).toEqual({ id: 'a' });
    expect(await stored(z.looseObject(shape))).toEqual(sent);
  });

  it('loses a rejected job on its first try with `removeOnFail`', async () => {
    const queue = startQueue(connection, toBullProcessor(placeOrder));
    const job = await queue.add('place', { id: 'old' }, { attempts: 5, removeOnFail: true });
    await expect.poll(() => queue.getJob(job.id!)).toBeUndefined();
    expect(logged().match(/Invalid input: price/g)).toHaveLength(1);
  });

  it.each([
    [true, 'failed'],
    [false, 'waiting-children'],
  ])(
    'with `failParentOnFailure: %s`, leaves the parent of a rejected child %s',
    async (failParentOnFailure, state) => {
      const queueName = `flow ${failParentOnFailure}`;
      const flows = new FlowProducer({ connection });
      const worker = new Worker(queueName, toBullProcessor(placeOrder), { connection });
      onTestFinished(() => worker.close().then(() => flows.close()));
      const child = { name: 'child', queueName, data: {}, opts: { failParentOnFailure } };
      const { job, children } = await flows.add({ name: 'parent', queueName, children: [child] });
      await expect.poll(() => children![0].job.getState()).toBe('failed');
      await expect.poll(() => job.getState()).toBe(state);
    },
  );
});

describe('RabbitMQ', () => {
  let rabbit: Awaited<ReturnType<typeof startRabbitNode>>;
  let broker: Awaited<ReturnType<typeof connect>>;
  let channel: Channel;
  beforeAll(async () => {
    rabbit = await startRabbitNode();
    vi.stubEnv('AMQP_URL', rabbit.url);
    broker = await connect(rabbit.url);
    channel = await broker.createChannel();
    return () => broker.close();
  });

  const order = (id: string) => JSON.stringify({ id, price: 5 });
  const send = (body: string) =>
    channel.sendToQueue('orders', Buffer.from(body), { messageId: 'm1' });
  const nextIn = (queue: string) => vi.waitUntil(() => channel.get(queue, { noAck: true }), 10_000);

  const PREFETCH = Number(
    /prefetch\((\d+)\)/.exec(
      blocksOf('docs/queues.md').find(({ file }) => file === 'rabbitmq.ts')!.code,
    )![1],
  );
  const SHORT_WAIT = { 'expiration: 10_000': 'expiration: 1' };
  const NO_RETURN = { 'expiration: 10_000': 'expiration: 3_600_000' };
  const OWN_DECLARATION = {
    "await channel.assertQueue('orders', deadLetterTo('orders.dead'));": '',
  };

  /** Starts the page's worker. When the test ends, it stops and its queues are deleted. */
  async function startWorker(changes: Record<string, string>) {
    const page = await pasteQueuesPage(changes);
    const worker = await page.load('rabbitmq');
    let stopped: Promise<void> | undefined;
    const stop = () => (stopped ??= worker.stop());
    onTestFinished(async () => {
      await stop();
      for (const queue of ['orders.retry', 'orders', 'orders.dead'])
        await channel.deleteQueue(queue);
    });
    return { ...page, stop };
  }

  async function expectDeadLetters(bodies: string[]) {
    const dead: string[] = [];
    const keep = (message: Message | null) => dead.push(String(message!.content));
    const { consumerTag } = await channel.consume('orders.dead', keep, { noAck: true });
    await expect.poll(() => dead.toSorted()).toEqual(bodies.toSorted());
    await channel.cancel(consumerTag);
  }

  it('keeps a bad message in the dead-letter queue', async () => {
    const { runs } = await startWorker(SHORT_WAIT);
    const bad = ['{"id": "a"}', '{"id": ', ''];
    for (const body of [order('valid'), ...bad]) send(body);
    await expectDeadLetters(bad);
    expect(runs).toEqual(['valid']);
  });

  it('outlasts an outage, and gives up on a crash after 60 retries', async () => {
    const { runsOf } = await startWorker(SHORT_WAIT);
    for (const id of ['outage', 'crash']) send(order(id));
    await expectDeadLetters([order('crash')]);
    expect([runsOf('outage'), runsOf('crash')]).toEqual([9, 61]);
    expect(logged()).toContain(`${AMQP_LOG_LINE}\n`);
  });

  it('handles a message behind more crashes than the prefetch, before any retry', async () => {
    const { runsOf } = await startWorker(NO_RETURN);
    for (let sent = 0; sent < 2 * PREFETCH; sent++) send(order('crash'));
    send(order('valid'));
    await expect.poll(() => runsOf('valid')).toBe(1);
    expect(runsOf('crash')).toBe(2 * PREFETCH);
  });

  it.each([
    ['held', 0],
    ['held crash', PREFETCH],
  ])('loses no ack when it stops as a full prefetch of "%s" ends', async (id, messageCount) => {
    const { runsOf, release, stop } = await startWorker(NO_RETURN);
    for (let sent = 0; sent < PREFETCH; sent++) send(order(id));
    await expect.poll(() => runsOf(id)).toBe(PREFETCH);
    const stopped = stop();
    // The consumer is cancelled by then, so the channel closes straight after the acks.
    await sleep(500);
    release();
    await stopped;
    // A message that was not acknowledged would be ahead of this one.
    send('last');
    expect(String((await nextIn('orders')).content)).toBe('last');
    await expect.poll(() => channel.checkQueue('orders.retry')).toMatchObject({ messageCount });
  });

  it("retries another user's message with its properties, and sends no second CC", async () => {
    rabbit.shell(
      `rabbitmqctl add_user shop shop && rabbitmqctl set_permissions shop '.*' '.*' '.*'`,
    );
    const shop = await connect(rabbit.url.replace('//', '//shop:shop@'));
    onTestFinished(() => shop.close());
    const { runsOf } = await startWorker({ ...SHORT_WAIT, 'retryCount > 60': 'retryCount > 2' });
    const { queue: audit } = await channel.assertQueue('');
    // As on a message that was moved back from the dead-letter queue.
    const death = { queue: 'orders', reason: 'delivery_limit', count: 1, exchange: '' };
    const headers = { tenant: 'a', 'x-death': [{ ...death, 'routing-keys': ['orders'] }] };
    const options = { userId: 'shop', CC: audit, correlationId: 'c1', headers };
    (await shop.createChannel()).sendToQueue('orders', Buffer.from(order('crash')), options);
    const { properties } = await nextIn('orders.dead');
    expect(properties).toMatchObject({ correlationId: 'c1', headers: { tenant: 'a' } });
    expect(runsOf('crash')).toBe(3);
    expect(await channel.checkQueue(audit)).toMatchObject({ messageCount: 1 });
  });

  it("deletes a crashing message at a quorum queue's default limit, from RabbitMQ 4", async () => {
    const hasLimit = parseInt(broker.connection.serverProperties.version) >= 4;
    const own = await broker.createChannel();
    onTestFinished(() => own.close());
    await own.assertQueue('plain', { arguments: { 'x-queue-type': 'quorum' } });
    await own.prefetch(1);
    await own.consume('plain', toAmqpHandler(own, placeOrder, { retryDelayMs: 0 }));
    runs.length = 0;
    own.sendToQueue('plain', Buffer.from(order('crash')));
    await expect.poll(() => runsOf('crash')).toBeGreaterThan(hasLimit ? 20 : 30);
    own.sendToQueue('plain', Buffer.from(order('last')));
    await expect.poll(() => runsOf('last')).toBe(1);
    expect(runsOf('crash') === 21).toBe(hasLimit);
    await own.deleteQueue('plain');
  });

  it.each([
    ['classic', '{'],
    ['quorum', '{"delivery-limit":60,'],
  ])('gives an existing %s queue dead letters and retries', async (type, policyStart) => {
    const settings = { arguments: { 'x-queue-type': type } };
    await channel.assertQueue('orders', settings);
    const other = (await broker.createChannel()).on('error', () => {});
    await expect(
      other.assertQueue('orders', { ...settings, deadLetterExchange: '' }),
    ).rejects.toThrow('PRECONDITION');

    rabbit.shell(textOf('sh').replace('{', policyStart));
    const { runsOf } = await startWorker({ ...SHORT_WAIT, ...OWN_DECLARATION });
    for (const body of [order('valid'), '{}', order('crash')]) send(body);
    await expectDeadLetters(['{}', order('crash')]);
    expect([runsOf('valid'), runsOf('crash')]).toEqual([1, 61]);
  });

  it('reads plain text with `decode`, and rejects invalid bytes', async () => {
    const { queue: dead } = await channel.assertQueue('');
    const { queue } = await channel.assertQueue('', {
      deadLetterExchange: '',
      deadLetterRoutingKey: dead,
    });
    const seen: string[] = [];
    const gate = withGateAsync({ in: z.string().min(1), out: z.number() }, (text) =>
      seen.push(text),
    );
    const utf8 = new TextDecoder('utf-8', { fatal: true });
    const decode = (body: Uint8Array) => utf8.decode(body);
    await channel.consume(queue, toAmqpHandler(channel, gate, { decode }));
    for (const body of [Buffer.from('thé'), Buffer.from('thé', 'latin1'), Buffer.from('')])
      channel.sendToQueue(queue, body);
    await expect.poll(() => channel.checkQueue(dead)).toMatchObject({ messageCount: 2 });
    expect(seen).toEqual(['thé']);
  });
});
