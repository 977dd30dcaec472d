import { returnedError } from '../core/failure.js';
import { tryCall } from '../core/values.js';
import { ownStatusOf } from '../errors/libraries.js';
import type { Failure } from '../gate.js';
import { globalState } from '../zod/global-state.js';
import type { ErrorClass } from './types.js';

/** Makes a failure's error public if its class is exposed. A thrown one then counts as returned. */
export function applyExposed(failure: Failure, exposed: readonly ErrorClass[]): Failure {
  const { error: reason } = failure;
  // A schema's exception is blamed on the data if it extends SyntaxError or RangeError.
  const error = reason.kind === 'handler' ? reason.error : reason.error.cause;
  if (!isOfClass(error, exposed)) return failure;

  const wasReturned = reason.kind === 'handler' && !reason.thrown;
  if (!wasReturned && !tryCall(() => (ownStatusOf(error) ?? 0) < 500)) return failure;
  globalState.exposedErrors.add(error);
  return returnedError(error);
}

export function isOfClass(value: unknown, classes: readonly ErrorClass[]): value is Error {
  return !!tryCall(() => classes.some((errorClass) => value instanceof errorClass));
}
