import { toError } from './values.js';

// Makes the results for a handler's failures. gate.ts has their public types.

interface Failed<Reason> {
  ok: false;
  error: Reason;
}

/** The result for an error that was returned. */
export function returnedError(error: Error): Failed<{ kind: 'handler'; error: Error }> {
  return { ok: false, error: { kind: 'handler', error } };
}

/** The result for an exception. */
export function thrownError(
  thrown: unknown,
): Failed<{ kind: 'handler'; error: Error; thrown: true }> {
  return { ok: false, error: { kind: 'handler', error: toError(thrown), thrown: true } };
}
