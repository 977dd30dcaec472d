import type { Channel, ConfirmChannel, ConsumeMessage, Message } from 'amqplib';
import { Worker, type Job, type Processor } from 'bullmq';
import { withGateAsync } from 'r-gatekeeper';
import { toAmqpHandler, toBullProcessor } from 'r-gatekeeper/queue';
import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';

const schemas = { in: z.string(), out: z.number() };
const open = withGateAsync(schemas, (text) => text.length);
const forUser = withGateAsync(schemas, (_text, user: { userId: number }) => user.userId);
declare const channel: Channel;
declare const confirming: ConfirmChannel;

it("fits BullMQ's processor", () => {
  const forJob = withGateAsync(schemas, (_text, job: Job) => job.attemptsMade);
  expectTypeOf(toBullProcessor(open)).toExtend<Processor<unknown, number>>();
  expectTypeOf(toBullProcessor(forJob)).toExtend<Processor<unknown, number>>();
  const context = (job: Job) => ({ userId: Number(job.id) });
  const worker = new Worker('q', toBullProcessor(forUser, { context }), { connection: {} });
  worker.on('completed', (_job, result) => expectTypeOf(result).toEqualTypeOf<number>());
  const forName = withGateAsync(schemas, (_text, name: string) => name.length);
  new Worker('q', toBullProcessor(forName, { context: (job) => job.name }), { connection: {} });
  toBullProcessor(open, { onError: (_error, job) => expectTypeOf(job.name).toBeString() });
  toBullProcessor(forJob, { onError: (_error, job) => expectTypeOf(job.timestamp).toBeNumber() });
  toBullProcessor(open, { retry: (_error, job) => job.attemptsMade < 2 });
  // @ts-expect-error -- a job is not a user
  toBullProcessor(forUser);
  // @ts-expect-error -- the id must be a number
  toBullProcessor(forUser, { context: () => ({ userId: 'x' }) });
});

it("fits amqplib's channels and consume callback", () => {
  const forMessage = withGateAsync(
    schemas,
    (_text, message: ConsumeMessage) => message.fields.deliveryTag,
  );
  channel.consume('q', toAmqpHandler(channel, open));
  channel.consume('q', toAmqpHandler(channel, forMessage));
  confirming.consume('q', toAmqpHandler(confirming, open, { decode: (body) => body.toString() }));
  toAmqpHandler(channel, forUser, {
    context: (message) => {
      expectTypeOf(message).toEqualTypeOf<Message>();
      return { userId: 1 };
    },
  });
  channel.consume(
    'q',
    toAmqpHandler(channel, open, { retry: (_error, message) => !message.fields.redelivered }),
  );
  // @ts-expect-error -- a message is not a user
  toAmqpHandler(channel, forUser);
});

it('makes a consume callback outside `consume()`', () => {
  const handle = toAmqpHandler(channel, open);
  const handleLater = toAmqpHandler(confirming, open, { retryDelayMs: 10_000 });
  expectTypeOf(handle).toExtend<(message: ConsumeMessage | null) => Promise<void>>();
  channel.consume('q', handle);
  confirming.consume('q', (message) => handleLater(message));
  // @ts-expect-error -- a message must have content
  handle({});
});
