import type { GateError } from '../gate.js';
import { isMadeAsReply, isMarkedPrivate, ownStatusOf } from './libraries.js';

// Decides whose fault a failure is, and whether a client may see it. All adapters share this rule.

/** The only message that a client gets for a hidden failure. */
export const GENERIC_MESSAGE = 'Something went wrong';

/** The name of the error that `unwrap` throws for invalid input. */
export const INPUT_ERROR_NAME = 'GateInputError';

/** A failure's HTTP status. Below 500 it is the sender's fault, and from 500 the server's. */
export function statusOf(failure: GateError): number {
  if (failure.kind === 'input') return 400;
  if (failure.kind === 'output' || failure.thrown) return 500;
  return ownStatusOf(failure.error) ?? 422;
}

/** Whether a failure's message, code, issues and headers are hidden from the client. */
export function isHidden(failure: GateError): boolean {
  return statusOf(failure) >= 500 || isMarkedPrivate(failure.error);
}

/** Whether another try may help. After an invalid output, it would repeat the handler's side effects. */
export function isWorthRetrying(failure: GateError): boolean {
  const status = statusOf(failure);
  return failure.kind === 'handler' && (status >= 500 || status === 408 || status === 429);
}

/** Over HTTP, a thrown 4xx error that is meant for the client counts as a returned error. */
export function overHttp(failure: GateError): GateError {
  if (failure.kind !== 'handler' || !failure.thrown) return failure;
  const { error } = failure;
  // Input that an inner gate refuses is a bug in the outer handler, not in the client's request.
  if (error.name === INPUT_ERROR_NAME) return failure;
  const countsAsReturned = (ownStatusOf(error) ?? 500) < 500 && isMadeAsReply(error);
  return countsAsReturned ? { kind: 'handler', error } : failure;
}
