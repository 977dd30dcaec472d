import { type connect } from 'amqplib';
import { withGateAsync, withGateFixedInAsync } from 'r-gatekeeper';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { Awkward, identity, SENT } from '../support/awkward.js';
import { startRabbit, startRedis } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';

// The code of docs/queues.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

let connection: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => {
  connection = await startRedis();
});

it('gets 500 cents to the BullMQ worker for 5 dollars, and refuses a bad order unsent', async () => {
  vi.stubEnv('REDIS_PORT', String(connection.port));
  const { queue, worker, send } = await load('queues', 'bullmq');
  onTestFinished(() => worker.close().then(() => queue.close()));
  expect(await send({ id: 'a', price: NaN })).toMatchObject({ error: { kind: 'input' } });
  await send({ id: 'a', price: 5 });
  await expect.poll(() => queue.getCompleted()).toMatchObject([{ returnvalue: 500 }]);
  expect(await queue.getJobCountByTypes('failed', 'waiting', 'delayed')).toBe(0);
});

it('refuses in the producer what would not survive JSON, and sends the rest unparsed', async () => {
  const { asSent } = await load('queues', 'as-sent');
  const send = (schema: z.ZodType, value: unknown) =>
    withGateFixedInAsync({ in: asSent(schema), out: z.unknown() }, identity)(value);
  expect(await send(Awkward, SENT)).toEqual({ ok: true, data: SENT });
  expect(await send(z.object({ at: z.date() }), { at: new Date() })).toMatchObject({
    error: { kind: 'input', error: { issues: [{ path: ['at'] }] } },
  });
  expect((await send(z.bigint(), 1n)).ok).toBe(false);
});

describe('RabbitMQ', () => {
  let broker: Awaited<ReturnType<typeof connect>>;
  beforeAll(async () => {
    vi.stubEnv('AMQP_URL', await startRabbit());
    broker = (await load('queues', 'rabbitmq')).connection;
    return () => broker.close();
  });

  it('keeps a bad message in the dead-letter queue', async () => {
    const channel = await broker.createChannel();
    for (const body of ['{"id": "a", "price": 5}', '{"id": ', ''])
      channel.sendToQueue('orders', Buffer.from(body));
    await expect.poll(() => channel.checkQueue('orders.dead')).toMatchObject({ messageCount: 2 });
  });

  it('reads plain text, and retries a crash once', async () => {
    const channel = await broker.createChannel();
    const { queue: dead } = await channel.assertQueue('');
    const { queue } = await channel.assertQueue('', {
      deadLetterExchange: '',
      deadLetterRoutingKey: dead,
    });
    const seen: string[] = [];
    const gate = withGateAsync({ in: z.string().min(1), out: z.void() }, (text) => {
      seen.push(text);
      if (text === 'crash') throw new Error('Down');
    });
    await (await load('queues', 'text')).consumeText(channel, queue, gate);
    for (const body of [
      Buffer.from('thé'),
      Buffer.from('thé', 'latin1'),
      Buffer.from(''),
      Buffer.from('crash'),
    ])
      channel.sendToQueue(queue, body);
    await expect.poll(() => channel.checkQueue(dead)).toMatchObject({ messageCount: 3 });
    expect(seen).toEqual(['thé', 'crash', 'crash']);
  });
});
