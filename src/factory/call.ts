import { ADAPTER_RETHROW, type AdapterThis } from '../core/adapter-link.js';
import {
  rethrowIfControlFlow,
  throwReturnedControlFlow,
  type IsControlFlow,
} from '../core/control-flow.js';
import { returnedError, thrownError } from '../core/failure.js';
import type { Failure } from '../gate.js';

/** The state of one call to a factory's gate. */
export interface CallState {
  readonly name: string;
  readonly rawInput: unknown;
  /** The fields that the call has so far. */
  context: object;
  readonly rethrow: IsControlFlow | undefined;
  readonly adapter: AdapterThis;
  /** What has gone wrong in an `around` step. If the handler has not started by then, it never does. */
  interruption: Exception | undefined;
}

/** In an object, because `undefined` can be thrown too. */
export interface Exception {
  thrown: unknown;
}

// The two ways in which a step fails a call. Both throw control flow on, as for a handler.

export function failWithReturned(error: Error, { adapter }: CallState): Failure {
  throwReturnedControlFlow(error, adapter?.[ADAPTER_RETHROW]);
  return returnedError(error);
}

export function failWithThrown(thrown: unknown, { rethrow, adapter }: CallState): Failure {
  rethrowIfControlFlow(thrown, rethrow, adapter?.[ADAPTER_RETHROW]);
  return thrownError(thrown);
}

/** The crash for a mistake in the app's code. It is never taken for control flow. */
export function failWithMistake(
  mistake: string,
  { name }: CallState,
  options?: ErrorOptions,
): Failure {
  return thrownError(new TypeError(`In the gate "${name}", ${mistake}`, options));
}
