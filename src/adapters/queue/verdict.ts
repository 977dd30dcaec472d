import { isWorthRetrying } from '../../errors/fault.js';
import type { GateError, GateResult } from '../../gate.js';
import { askHook, createReporter, type Identify, type ReportOptions } from '../shared/report.js';
import type { AdapterOptions } from '../shared/types.js';

/** What to do with a message. */
export type Verdict<T> =
  { action: 'ack'; data: T } | { action: 'retry' | 'reject'; error: GateError };

export interface RetryOptions<Args extends unknown[]> extends ReportOptions<Args> {
  /**
   * Whether to try a failed message again. It also gets the framework's arguments, as `context`
   * does. Return `undefined` to keep the default.
   * @default true for a crash, and for a returned error whose status is 408, 429, or 500 or more
   */
  retry?: ((error: GateError, ...args: Args) => boolean | undefined) | undefined;
}

export interface QueueOptions<C, Args extends unknown[]>
  extends AdapterOptions<C, Args>, RetryOptions<Args> {}

export function toVerdict<T, Args extends unknown[]>(
  result: GateResult<T>,
  options: RetryOptions<Args>,
  args: Args,
  identify?: Identify<Args>,
): Verdict<T> {
  if (result.ok) return { action: 'ack', data: result.data };
  const { error } = result;
  const report = createReporter(options, args, identify);
  report(error, true);
  const retry = askHook(() => options.retry?.(error, ...args), report) ?? isWorthRetrying(error);
  return { action: retry ? 'retry' : 'reject', error };
}
