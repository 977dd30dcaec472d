import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, type Channel, type Message } from 'amqplib';
import { Queue } from 'bullmq';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startRabbit, startRedis } from '../support/brokers.js';
import { pastePage } from '../support/markdown.js';
import { NEST_SETTINGS } from '../support/nest-settings.js';
import { run, start } from '../support/processes.js';

// The consumers of docs/nestjs.md in a Nest app, with shorter delays and a service that can crash.

const CHANGES = {
  'delay: 1000': 'delay: 1',
  'resolve, 10_000': 'resolve, 1',
  'port: 6379': 'port: Number(process.env.REDIS_PORT)',
  "'amqp://localhost'": 'process.env.AMQP_URL!',
  'HttpException, Injectable }': 'HttpException, Injectable, NotFoundException }',
  'console.log(`Placed ${order.id}`);': `console.log('Placing ' + order.id);
    if (order.id === 'crash') throw new Error('Database down');
    if (order.id === 'thrown') throw new NotFoundException();
    if (order.id === 'returned') return new NotFoundException();
    if (order.id === 'slow') await new Promise((resolve) => setTimeout(resolve, 500));
    console.log('Placed ' + order.id);`,
};

/** Its global interceptor would change a returned `Nack`, and its filter swallows every error. */
const MAIN = `
  import 'reflect-metadata';
  import { ClassSerializerInterceptor, Module } from '@nestjs/common';
  import { APP_FILTER, APP_INTERCEPTOR, NestFactory } from '@nestjs/core';
  import { getQueueToken } from '@nestjs/bullmq';

  const { OrdersModule } = await import(process.argv[2]);

  @Module({
    imports: [OrdersModule],
    providers: [
      { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
      { provide: APP_FILTER, useValue: { async catch() {} } },
    ],
  })
  class App {}

  const app = await NestFactory.createApplicationContext(App, { logger: false });
  app.enableShutdownHooks();
  for (const data of JSON.parse(process.argv[3] ?? '[]')) {
    await app.get(getQueueToken('orders')).add('place', data);
  }
  console.log('started');`;

const compilerOptions = { ...NEST_SETTINGS, module: 'nodenext' };

const files = ['main.ts', 'bull.module.ts', 'rabbit.module.ts'];

/** Compiles the page, and gives a function that starts one of its modules. */
async function build(changes = {}) {
  const { folder } = pastePage('docs/nestjs.md', { ...CHANGES, ...changes });
  writeFileSync(join(folder, 'main.ts'), MAIN);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  await run('npx', ['tsc', '-p', folder]);
  return async (...args: string[]) => {
    const app = await start(process.execPath, ['main.js', ...args], /started/, { cwd: folder });
    onTestFinished(async () => void (await app.stop()));
    const runsOf = (id: string) => app.output().split(`Placing ${id}\n`).length - 1;
    return { ...app, runsOf };
  };
}

let startApp: Awaited<ReturnType<typeof build>>;
beforeAll(async () => {
  startApp = await build();
});

it('completes, rejects and retries jobs with @nestjs/bullmq', async () => {
  const connection = await startRedis();
  vi.stubEnv('REDIS_PORT', String(connection.port));
  const orders = ['valid', 'invalid', 'crash'].map((id) => ({ id, qty: id === 'invalid' ? 0 : 1 }));
  const app = await startApp('./bull.module.js', JSON.stringify(orders));
  const queue = new Queue('orders', { connection });
  onTestFinished(() => queue.close());
  await expect.poll(() => queue.getJobCountByTypes('completed', 'failed')).toBe(3);
  expect(await queue.getCompleted()).toMatchObject([{ data: { id: 'valid' } }]);
  expect(await queue.getFailed()).toMatchObject([
    { attemptsMade: 10, failedReason: 'Database down' },
    { attemptsMade: 1, failedReason: expect.stringMatching(/^Invalid input: qty/) },
  ]);

  const slow = await queue.add('place', { id: 'slow', qty: 1 });
  await expect.poll(() => app.runsOf('slow'), { interval: 5 }).toBe(1);
  await app.stop();
  expect(await slow.getState()).toBe('completed');
  expect(orders.map(({ id }) => app.runsOf(id))).toEqual([1, 0, 10]);
  expect(app.errors()).toContain(
    'Database down (gate "place", queue "orders", job "place", id "3")',
  );
});

it('rejects a Nest exception at once, whether it is thrown or returned', async () => {
  const connection = await startRedis();
  vi.stubEnv('REDIS_PORT', String(connection.port));
  const orders = ['thrown', 'returned'].map((id) => ({ id, qty: 1 }));
  const app = await startApp('./bull.module.js', JSON.stringify(orders));
  const queue = new Queue('orders', { connection });
  onTestFinished(() => queue.close());
  await expect.poll(() => queue.getFailedCount()).toBe(2);
  await app.stop();
  expect(orders.map(({ id }) => app.runsOf(id))).toEqual([1, 1]);
});

describe('@golevelup/nestjs-rabbitmq', () => {
  let channel: Channel;
  beforeAll(async () => {
    const url = await startRabbit();
    vi.stubEnv('AMQP_URL', url);
    const connection = await connect(url);
    channel = await connection.createChannel();
    return () => connection.close();
  });

  const order = (id: string) => JSON.stringify({ id, qty: 1 });
  const send = (body: string) => channel.sendToQueue('orders', Buffer.from(body));

  /** Sends a valid message and every kind of bad one, and expects the bad ones to be kept. */
  async function expectBadMessagesKept() {
    const dead: string[] = [];
    const keep = (message: Message | null) => dead.push(String(message!.content));
    const { consumerTag } = await channel.consume('orders.dead', keep, { noAck: true });
    const bad = ['{"id": "invalid"}', '{"id": ', '', order('crash')];
    for (const body of [order('valid'), ...bad]) send(body);
    await expect.poll(() => dead.toSorted()).toEqual(bad.toSorted());
    await channel.cancel(consumerTag);
  }

  it('keeps bad messages, ends the retries, and finishes its work before it stops', async () => {
    const app = await startApp('./rabbit.module.js');
    await expectBadMessagesKept();

    send(order('slow'));
    await expect.poll(() => app.runsOf('slow'), { interval: 5 }).toBe(1);
    await app.stop();
    expect(app.output()).toContain('Placed slow');
    expect(['valid', 'invalid', 'crash'].map(app.runsOf)).toEqual([1, 0, 61]);
    expect(app.errors().match(/^r-gatekeeper: Invalid input/gm)).toHaveLength(3);
    expect(app.errors()).toContain('Handler threw: Database down');
    // A message that was not acknowledged would be ahead of this one.
    send('last');
    const next = await vi.waitUntil(() => channel.get('orders', { noAck: true }), 10_000);
    expect(String(next.content)).toBe('last');
  });

  it('retries a crash once on a classic queue', async () => {
    await channel.deleteQueue('orders');
    const startClassic = await build({
      "'x-queue-type': 'quorum',": '',
      "'x-delivery-limit': 60,": '',
      "'x-dead-letter-strategy': 'at-least-once',": '',
      "error.message === 'retry'": "error.message === 'retry' && !message.fields.redelivered",
    });
    const app = await startClassic('./rabbit.module.js');
    await expectBadMessagesKept();
    await app.stop();
    expect(['valid', 'invalid', 'crash'].map(app.runsOf)).toEqual([1, 0, 2]);
  });
});
