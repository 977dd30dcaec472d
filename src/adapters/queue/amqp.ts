import { numberOption } from '../../core/number-option.js';
import { createCall, firstArgumentFor } from '../shared/call.js';
import { charsetIn } from '../shared/bytes.js';
import { assertAdapterOptions } from '../shared/options.js';
import { uncaught } from '../shared/refusal.js';
import { createReporter } from '../shared/report.js';
import type { AnyGate, HasContext } from '../shared/types.js';
import { createMessageReader, type MessageOptions } from './message.js';
import { toVerdict, type QueueOptions } from './verdict.js';

// Methods, whose parameters TypeScript compares loosely. Outside `consume()`, it has nothing to
// infer `Message` from, and amqplib's channel must still fit.
interface AmqpChannel<Message> {
  ack(message: Message): void;
  nack(message: Message, allUpTo: boolean, requeue: boolean): void;
  reject?(message: Message, requeue: boolean): void;
}

/** What amqplib puts on a message, besides its content. */
interface Envelope {
  fields?: Record<string, unknown>;
  properties?: Record<string, unknown>;
}

interface AmqpOptions<C, Message> extends MessageOptions, QueueOptions<C, [message: Message]> {
  /** How long to hold a message before it is requeued for another try. @default 1000 */
  retryDelayMs?: number | undefined;
}

// About 25 days. For a longer delay, `setTimeout` waits only 1 ms.
const MAX_DELAY_MS = 2 ** 31 - 1;

/**
 * Makes an amqplib `consume` callback that acks, rejects or requeues each message. The handler's
 * second argument is the message, unless `context` makes another.
 *
 * It reads the body in the charset of its `contentType` or `contentEncoding`, or else as UTF-8. It
 * calls `channel.reject` for a failure, or `nack` if the channel has no `reject`. It does not throw
 * if the channel has closed, and ignores the `null` that a cancelled consumer gets.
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
  assertAdapterOptions(options);
  const { context } = options;
  const wantedDelayMs = numberOption('retryDelayMs', options.retryDelayMs, 1000);
  const retryDelayMs = Math.min(wantedDelayMs, MAX_DELAY_MS);
  const call = createCall(gate, { context, defaults: firstArgumentFor(gate) });
  const readMessage = createMessageReader(gate.schemas.in, options);
  return async (message) => {
    if (!message) return;
    const read = (): unknown => readMessage(message.content, declaredCharsetOf(message));
    // amqplib's `dispatchMessage` does not await this promise, so nothing would catch control flow.
    // It counts as a crash.
    const result = await call([message], read).catch(uncaught);
    const report = createReporter(gate, options, [message], identifyMessage);
    const { action } = toVerdict(result, options, [message], report);
    const requeue = action === 'retry';
    if (requeue) await new Promise((resolve) => setTimeout(resolve, retryDelayMs));
    try {
      if (action === 'ack') channel.ack(message);
      // From RabbitMQ 4.3, only a reject counts toward the delivery limit.
      else if (channel.reject) channel.reject(message, requeue);
      else channel.nack(message, false, requeue);
    } catch {
      // The channel has closed, and the broker has already put the message back.
    }
  };
}

function identifyMessage(message: object): Record<string, unknown> {
  const { fields, properties } = message as Envelope;
  return { 'routing key': fields?.routingKey, id: properties?.messageId };
}

function declaredCharsetOf(message: object): string | undefined {
  const { properties } = message as Envelope;
  const { contentType, contentEncoding } = properties ?? {};
  const declared = typeof contentType === 'string' ? charsetIn(contentType) : undefined;
  if (declared || typeof contentEncoding !== 'string') return declared;
  try {
    // Some clients put the charset here, where others put "gzip" or "binary".
    new TextDecoder(contentEncoding);
    return contentEncoding;
  } catch {
    return undefined;
  }
}
