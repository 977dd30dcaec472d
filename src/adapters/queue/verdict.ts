import { faultOf, isWorthRetrying } from '../../errors/fault.js';
import type { GateError, GateResult } from '../../gate.js';
import { askHook, type Reporter, type ReportOptions } from '../shared/report.js';
import type { AdapterOptions } from '../shared/types.js';

/** What to do with a message. */
export type Verdict<T> =
  { action: 'ack'; data: T } | { action: 'retry' | 'reject'; error: GateError };

export interface RetryOptions<Args extends unknown[]> extends ReportOptions<Args> {
  /**
   * Whether to try a failed message again. It also gets the framework's arguments, as `context`
   * does. Return `undefined` to keep the default.
   * @default true for a crash, and for a public error whose status is 408, 429, or 500 or more
   */
  retry?: ((error: GateError, ...args: Args) => boolean | undefined) | undefined;
}

export interface QueueOptions<C, Args extends unknown[]>
  extends AdapterOptions<C, Args>, RetryOptions<Args> {}

export function toVerdict<T, Args extends unknown[]>(
  result: GateResult<T>,
  options: RetryOptions<Args>,
  args: Args,
  report: Reporter,
): Verdict<T> {
  if (result.ok) return { action: 'ack', data: result.data };
  const fault = faultOf(result.error);
  const { failure } = fault;
  report(fault, true);
  const retry = askHook(() => options.retry?.(failure, ...args), report) ?? isWorthRetrying(fault);
  return { action: retry ? 'retry' : 'reject', error: failure };
}
