import { beforeEach, describe, expect, it } from 'vitest';
import { captureConsole } from '../support/console.js';
import { pasteQueuesPage } from '../support/jobs.js';

// The SQS example of docs/queues.md on a model of SQS and Lambda, not on the service.

const logged = captureConsole();
const { load, runs, runsOf } = await pasteQueuesPage();
const { toSqsHandler } = await load('sqs');

const BATCH_SIZE = 10;
const MAX_RECEIVE_COUNT = 11;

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
    const Records = batch.map((message) => ({
      messageId: message.messageId,
      body: message.body,
      attributes: { ApproximateReceiveCount: String(++message.receives) },
      eventSourceARN: `arn:aws:sqs:eu-north-1:000000000000:${queue}`,
    }));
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
});

it.each([
  ['orders', 1],
  ['orders.fifo', 9],
])('lets a message overtake a retry only in a standard queue: %s', async (queue, position) => {
  expect(await drain(queue, ['outage', 'next'].map(order))).toEqual({ sent: [], expired: [] });
  expect(runs.indexOf('next')).toBe(position);
});
