import { beforeEach, describe, expect, it, vi } from 'vitest';
import { captureConsole } from '../support/console.js';
import { pasteQueuesPage } from '../support/jobs.js';

// The SQS example of docs/queues.md on a model of SQS and Lambda, not on the service.

const logged = captureConsole();
const { load, runs, runsOf } = await pasteQueuesPage();
const { toSqsHandler } = await load('sqs');

const BATCH_SIZE = 10;
const MAX_RECEIVE_COUNT = 11;

const toRecord = (queue: string, messageId: string, body: string, receives = 1) => ({
  messageId,
  body,
  attributes: { ApproximateReceiveCount: String(receives) },
  eventSourceARN: `arn:aws:sqs:eu-north-1:000000000000:${queue}`,
});

/**
 * Delivers batches, all of one message group, until the queue is empty. Each delivery counts as a
 * receive. Gives the bodies that the handler dead-lettered, and those that the redrive policy did.
 */
async function drain(queue: string, bodies: string[], beforeSend = () => {}) {
  const sent: string[] = [];
  const expired: string[] = [];
  const handler = toSqsHandler(async ({ body }: { body: string }) => {
    beforeSend();
    sent.push(body);
  });
  let messages = bodies.map((body, index) => ({ messageId: `m${index}`, body, receives: 0 }));
  while (messages.length) {
    const batch = messages.slice(0, BATCH_SIZE);
    const Records = batch.map((message) =>
      toRecord(queue, message.messageId, message.body, ++message.receives),
    );
    // If the handler throws, Lambda keeps the whole batch.
    const failedIds: string[] = await handler({ Records }).then(
      ({ batchItemFailures }: { batchItemFailures: { itemIdentifier: string }[] }) =>
        batchItemFailures.map(({ itemIdentifier }) => itemIdentifier),
      () => batch.map(({ messageId }) => messageId),
    );
    const failed = batch.filter(({ messageId }) => failedIds.includes(messageId));
    const kept = failed.filter(({ receives }) => receives < MAX_RECEIVE_COUNT);
    expired.push(...failed.filter((message) => !kept.includes(message)).map(({ body }) => body));
    messages = [...kept, ...messages.slice(BATCH_SIZE)];
  }
  return { sent, expired };
}

const order = (id: string) => JSON.stringify({ id, price: 5 });
const NINE = [...'abcdefghi'];

beforeEach(() => {
  runs.length = 0;
});

describe.each(['orders', 'orders.fifo'])('the queue %s', (queue) => {
  it.each(['{', '{}'])('dead-letters %s, and runs the nine messages behind it', async (bad) => {
    expect(await drain(queue, [bad, ...NINE.map(order)])).toEqual({ sent: [bad], expired: [] });
    expect(runs).toEqual(NINE);
    expect(logged().match(/^r-gatekeeper: Invalid input/gm)).toHaveLength(1);
  });

  it('gives up on a crash after ten tries, and runs the nine messages behind it', async () => {
    const dead = await drain(queue, ['crash', ...NINE].map(order));
    expect(dead).toEqual({ sent: [order('crash')], expired: [] });
    expect(runsOf('crash')).toBe(10);
    expect(runs.filter((id) => id !== 'crash')).toEqual(NINE);
  });

  it('keeps a rejected message that it cannot send to the dead-letter queue', async () => {
    const dead = await drain(queue, ['{}'], () => {
      throw new Error('SQS is down');
    });
    expect(dead).toEqual({ sent: [], expired: ['{}'] });
  });

  it('runs each other message once and in order, if one send to the dead-letter queue fails', async () => {
    const failOnce = vi.fn().mockImplementationOnce(() => {
      throw new Error('SQS is down');
    });
    const dead = await drain(queue, [order('a'), '{}', order('b'), order('c')], failOnce);
    expect(dead).toEqual({ sent: ['{}'], expired: [] });
    expect(runs).toEqual(['a', 'b', 'c']);
  });
});

it.each([
  ['orders', ['m1'], ['a', 'b']],
  ['orders.fifo', ['m1', 'm2'], ['a']],
])('in %s, lists %j and logs why, if m1 cannot be dead-lettered', async (queue, listed, ran) => {
  const handler = toSqsHandler(() => Promise.reject(new Error('SQS is down')));
  const bodies = [order('a'), '{}', order('b')];
  const Records = bodies.map((body, index) => toRecord(queue, `m${index}`, body));
  expect(await handler({ Records })).toEqual({
    batchItemFailures: listed.map((itemIdentifier) => ({ itemIdentifier })),
  });
  expect(runs).toEqual(ran);
  expect(logged()).toContain('SQS is down');
});

it.each([
  ['orders', 1],
  ['orders.fifo', 9],
])('lets a message overtake a retry only in a standard queue: %s', async (queue, position) => {
  expect(await drain(queue, ['outage', 'next'].map(order))).toEqual({ sent: [], expired: [] });
  expect(runs.indexOf('next')).toBe(position);
});
