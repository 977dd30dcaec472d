import type { GateError, GateErrorKind, GateResult } from './gate.js';

/**
 * Checks whether a result is a success, and narrows its type.
 *
 * @example
 * const rows = results.filter(isGateResultOk).map((result) => result.data);
 */
export function isGateResultOk<R extends GateResult<unknown>>(
  result: R,
): result is Extract<R, { ok: true }> {
  return result.ok;
}

/** Checks whether a result is a failure, and narrows its type. */
export function isGateResultError<R extends GateResult<unknown>>(
  result: R,
): result is Extract<R, { ok: false }> {
  return !result.ok;
}

/**
 * Checks whether a result's `error` is about invalid input, and narrows its type.
 *
 * @example
 * if (!result.ok && isGateInputError(result.error)) show(result.error.error.issues);
 */
export function isGateInputError<G extends GateError>(error: G): error is OfKind<G, 'input'> {
  return error.kind === 'input';
}

/** Checks whether a result's `error` is about invalid output, and narrows its type. */
export function isGateOutputError<G extends GateError>(error: G): error is OfKind<G, 'output'> {
  return error.kind === 'output';
}

/** Checks whether a result's `error` was returned or thrown by the handler, and narrows its type. */
export function isGateHandlerError<G extends GateError>(error: G): error is OfKind<G, 'handler'> {
  return error.kind === 'handler';
}

type OfKind<G, Kind extends GateErrorKind> = Extract<G, { kind: Kind }>;
