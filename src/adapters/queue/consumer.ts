import { createCall } from '../shared/call.js';
import { assertAdapterOptions } from '../shared/options.js';
import { createReporter } from '../shared/report.js';
import type { AnyGate, HasContext } from '../shared/types.js';
import { createMessageReader, type MessageOptions } from './message.js';
import { toVerdict, type QueueOptions, type RetryOptions, type Verdict } from './verdict.js';

type Args<Rest extends unknown[]> = [body: unknown, ...rest: Rest];

/**
 * Makes a consumer for any broker. It decodes a message's body, calls the gate, and returns what
 * to do with the message. Arguments after the body go to the handler, or to `context` if it is set.
 *
 * Without `decode`, it parses text and bytes as JSON, in UTF-8. Any other value, even
 * `null`, goes to the gate unchanged. To log a message's id, pass the message after the body, and
 * read it in `onError`.
 *
 * @example
 * const { action } = await toConsumer(createOrder)(message.body);
 */
export function toConsumer<T, Rest extends unknown[]>(
  gate: AnyGate<T, Rest>,
  options?: MessageOptions & NoInfer<RetryOptions<Args<Rest>>> & { context?: undefined },
): (body: unknown, ...rest: Rest) => Promise<Verdict<T>>;
export function toConsumer<T, C, Rest extends unknown[] = unknown[]>(
  gate: AnyGate<T, [context: C]>,
  options: MessageOptions & QueueOptions<C, Args<Rest>> & HasContext,
): (body: unknown, ...rest: Rest) => Promise<Verdict<T>>;
export function toConsumer<T>(
  gate: AnyGate<T, never>,
  options: MessageOptions & QueueOptions<unknown, Args<unknown[]>> = {},
): (body: unknown, ...rest: unknown[]) => Promise<Verdict<T>> {
  assertAdapterOptions(options);
  const call = createCall(gate, { context: options.context, defaults: (args) => args.slice(1) });
  const readMessage = createMessageReader(gate.schemas.in, options);
  return async (...args) => {
    const result = await call(args, () => readMessage(args[0]));
    return toVerdict(result, options, args, createReporter(gate, options, args));
  };
}
