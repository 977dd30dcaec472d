import type { ZodError } from 'zod';
import { toError } from './values.js';

/** What a gate returns: the parsed output, or the reason for the failure. */
export type GateResult<T, E extends Error = Error> =
  { ok: true; data: T } | { ok: false; error: GateError<E> };

/**
 * Why a call failed. A handler's error is expected if it was returned, and a crash if `thrown`.
 *
 * Do not return `error` from another gate's handler, because the client would then see a crash's
 * message. Use `passOn` there.
 *
 * With `zod/mini`, a `ZodError` lacks the deprecated methods such as `.flatten()`, despite its type.
 */
export type GateError<E extends Error = Error> =
  | { kind: 'input'; error: ZodError }
  | { kind: 'output'; error: ZodError }
  | { kind: 'handler'; error: E; thrown?: undefined }
  | { kind: 'handler'; error: Error; thrown: true };

/** `'input'`, `'output'` or `'handler'`. */
export type GateErrorKind = GateError['kind'];

/** A result that is not `ok`. */
export type Failure = { ok: false; error: GateError };

/** The result for an expected failure. */
export function returnedError(error: Error): Failure {
  return { ok: false, error: { kind: 'handler', error } };
}

/** The result for a crash. */
export function thrownError(thrown: unknown): Failure {
  return { ok: false, error: { kind: 'handler', error: toError(thrown), thrown: true } };
}
