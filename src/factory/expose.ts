import { returnedError } from '../core/failure.js';
import { tryCall } from '../core/values.js';
import { ownStatusOf } from '../errors/libraries.js';
import type { Failure, GateError } from '../gate.js';
import type { ErrorClass } from './types.js';

/** Makes a returned error of a thrown one, if its class is exposed. Any other failure stays. */
export function applyExposed(failure: Failure, exposed: readonly ErrorClass[]): Failure {
  const thrown = thrownIn(failure.error);
  const isExposed = (): boolean =>
    exposed.some((errorClass) => thrown instanceof errorClass) &&
    (ownStatusOf(thrown as Error) ?? 0) < 500;
  return thrown && tryCall(isExposed) ? returnedError(thrown as Error) : failure;
}

function thrownIn(failure: GateError): unknown {
  if (failure.kind === 'handler') return failure.thrown && failure.error;
  // A schema's exception is blamed on the data if it extends SyntaxError or RangeError.
  return failure.error.cause;
}
