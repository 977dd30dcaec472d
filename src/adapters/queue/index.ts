import { isWorthRetrying } from '../../errors/fault.js';
import { formatGateError } from '../../errors/format.js';
import type { GateError, GateResult } from '../../gate.js';
import { crashed } from '../../core/outcome.js';
import { descendsFrom, isError } from '../../core/outcome.js';
import { readMessage, type MessageOptions } from './message.js';
import { createCall, type AdapterOptions, type AnyGate, type HasContext } from '../shared/call.js';
import { consult, report, type ReportOptions } from '../shared/report.js';

/** What to do with a message. */
export type Verdict<T> =
  { action: 'ack'; data: T } | { action: 'retry' | 'reject'; error: GateError };

interface RetryOptions extends ReportOptions {
  /**
   * Whether to try a failed message again. `undefined` keeps the usual answer.
   * @default true for a crash, and for a returned error whose status is 500 or more
   */
  retry?: (error: GateError) => boolean | undefined;
}

interface QueueOptions<C, Args extends unknown[]> extends AdapterOptions<C, Args>, RetryOptions {}

type ConsumerOptions<C, Rest extends unknown[]> = MessageOptions &
  QueueOptions<C, [body: unknown, ...rest: Rest]>;

/**
 * Makes a consumer for any broker: it decodes a message's body, calls the gate and says what to do
 * with the message. Further arguments go to the handler, unless `context` makes one of them.
 *
 * @example
 * const { action } = await toConsumer(createOrder)(message.body);
 */
export function toConsumer<T, Rest extends unknown[]>(
  gate: AnyGate<T, Rest>,
  options?: MessageOptions & RetryOptions & { context?: undefined },
): (body: unknown, ...rest: Rest) => Promise<Verdict<T>>;
export function toConsumer<T, C, Rest extends unknown[] = unknown[]>(
  gate: AnyGate<T, [context: C]>,
  options: ConsumerOptions<C, Rest> & HasContext,
): (body: unknown, ...rest: Rest) => Promise<Verdict<T>>;
export function toConsumer<T>(
  gate: AnyGate<T, never>,
  options: ConsumerOptions<unknown, unknown[]> = {},
): (body: unknown, ...rest: unknown[]) => Promise<Verdict<T>> {
  const call = createCall(gate, { context: options.context, defaults: (args) => args.slice(1) });
  return async (...args) => judge(await call(args, () => readMessage(args[0], options)), options);
}

type BullArgs<Job> = [job: Job, token?: string, signal?: AbortSignal];

/**
 * Makes a BullMQ processor for `job.data`. The handler's second argument is the job, unless
 * `context` makes another.
 *
 * @example
 * new Worker('orders', toBullProcessor(createOrder), { connection });
 */
export function toBullProcessor<T, Job extends { data: unknown } = { data: unknown }>(
  gate: AnyGate<T, [context: Job]>,
  options?: RetryOptions & { context?: undefined },
): (...args: BullArgs<Job>) => Promise<T>;
export function toBullProcessor<T, C, Job extends { data: unknown } = { data: unknown }>(
  gate: AnyGate<T, [context: C]>,
  options: QueueOptions<C, BullArgs<Job>> & HasContext,
): (...args: BullArgs<Job>) => Promise<T>;
export function toBullProcessor<T>(
  gate: AnyGate<T, never>,
  options: QueueOptions<unknown, BullArgs<{ data: unknown }>> = {},
): (...args: BullArgs<{ data: unknown }>) => Promise<T> {
  const { context } = options;
  const call = createCall(gate, { context, defaults: ([job]) => [job], isSignal: isBullSignal });
  // BullMQ gives a signal only to a processor that names all three parameters.
  return async (job, token, signal) => {
    const verdict = judge(await call([job, token, signal], () => job.data), options);
    if (verdict.action === 'ack') return verdict.data;
    const { kind, error } = verdict.error;
    if (kind === 'handler' && verdict.action === 'retry') throw error;
    // BullMQ knows its own class by this name too, which saves importing it.
    const name = verdict.action === 'reject' ? 'UnrecoverableError' : 'Error';
    throw Object.assign(new Error(formatGateError(verdict.error), { cause: error }), { name });
  };
}

// What BullMQ's worker takes as "this job has moved", not as a failure.
function isBullSignal(thrown: unknown): boolean {
  return (
    isError(thrown) &&
    (thrown.message === 'bullmq:rateLimitExceeded' ||
      ['DelayedError', 'WaitingError', 'WaitingChildrenError'].some(
        (name) => thrown.name === name || descendsFrom(thrown, name),
      ))
  );
}

interface AmqpChannel<Message> {
  ack: (message: Message) => void;
  nack: (message: Message, allUpTo: boolean, requeue: boolean) => void;
}

interface AmqpOptions<C, Message> extends MessageOptions, QueueOptions<C, [message: Message]> {
  /**
   * How long to hold a message before it is requeued for another try.
   * @default 1000
   */
  retryDelayMs?: number;
}

/**
 * Makes an amqplib `consume` callback that acks, nacks or requeues each message. The handler's
 * second argument is the message, unless `context` makes another.
 *
 * @example
 * await channel.consume('orders', toAmqpHandler(channel, createOrder));
 */
export function toAmqpHandler<Message extends { content: Uint8Array }>(
  channel: AmqpChannel<NoInfer<Message>>,
  gate: AnyGate<unknown, [context: Message]>,
  options?: AmqpOptions<unknown, Message> & { context?: undefined },
): (message: Message | null) => Promise<void>;
export function toAmqpHandler<C, Message extends { content: Uint8Array }>(
  channel: AmqpChannel<Message>,
  gate: AnyGate<unknown, [context: C]>,
  options: AmqpOptions<C, Message> & HasContext,
): (message: Message | null) => Promise<void>;
export function toAmqpHandler<Message extends { content: Uint8Array }>(
  channel: AmqpChannel<Message>,
  gate: AnyGate<unknown, never>,
  options: AmqpOptions<unknown, Message> = {},
): (message: Message | null) => Promise<void> {
  const { context, retryDelayMs = 1000 } = options;
  const call = createCall(gate, { context, defaults: (args) => args });
  return async (message) => {
    if (!message) return;
    // amqplib ignores this promise, so control flow has nowhere to go and counts as a crash.
    const result = await call([message], () => readMessage(message.content, options)).catch(
      crashed,
    );
    const { action } = judge(result, options);
    if (action === 'retry') await new Promise((resolve) => setTimeout(resolve, retryDelayMs));
    try {
      if (action === 'ack') channel.ack(message);
      else channel.nack(message, false, action === 'retry');
    } catch {
      // The channel has closed, and the broker has already put the message back.
    }
  };
}

function judge<T>(result: GateResult<T>, options: RetryOptions): Verdict<T> {
  if (result.ok) return { action: 'ack', data: result.data };
  const { error } = result;
  report(error, options, true);
  const retry = consult(() => options.retry?.(error), options);
  return { action: (retry ?? isWorthRetrying(error)) ? 'retry' : 'reject', error };
}
