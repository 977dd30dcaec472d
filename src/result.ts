import type { GateError } from './gate.js';
import { isError } from './values.js';

export interface Failure {
  ok: false;
  error: GateError;
}

/** The result for an error that was returned. */
export function refused(error: Error): Failure {
  return { ok: false, error: { kind: 'handler', error } };
}

/** The result for a value that was thrown. */
export function crashed(cause: unknown): Failure {
  const error = isError(cause)
    ? cause
    : new Error(typeof cause === 'string' ? cause : 'A non-Error was thrown', { cause });
  return { ok: false, error: { kind: 'handler', error, thrown: true } };
}
