import type { GateError } from '../gate.js';

export function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;
}

/**
 * Whose fault a failure is, as an HTTP status. Below 500 it is the sender's, who may be told all.
 * From 500 it is ours, and the sender is told nothing.
 */
export function statusOf(failure: GateError): number {
  if (failure.kind === 'input') return 400;
  if (failure.kind === 'output' || failure.thrown) return 500;
  const { status, statusCode } = failure.error as { status?: unknown; statusCode?: unknown };
  return [status, statusCode].find(isErrorStatus) ?? 422;
}

export function isOurFault(failure: GateError): boolean {
  return statusOf(failure) >= 500;
}

/** Whether another try may help. After a bad output it would repeat the handler's side effects. */
export function isWorthRetrying(failure: GateError): boolean {
  return failure.kind === 'handler' && isOurFault(failure);
}

/** All that a client is told of a failure that is our fault. */
export const GENERIC_MESSAGE = 'Something went wrong';
