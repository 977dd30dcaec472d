import type { GateError, GateErrorKind, GateResult } from './gate.js';

/**
 * Narrows a result to its success.
 *
 * @example
 * const rows = results.filter(isGateResultOk).map((result) => result.data);
 */
export function isGateResultOk<R extends GateResult<unknown>>(
  result: R,
): result is Extract<R, { ok: true }> {
  return result.ok;
}

/** Narrows a result to its failure: the opposite of {@link isGateResultOk}. */
export function isGateResultError<R extends GateResult<unknown>>(
  result: R,
): result is Extract<R, { ok: false }> {
  return !result.ok;
}

/**
 * Narrows a result's `error` to a refusal by `in`.
 *
 * @example
 * if (!result.ok && isGateInputError(result.error)) show(result.error.error.issues);
 */
export function isGateInputError<G extends GateError>(error: G): error is OfKind<G, 'input'> {
  return error.kind === 'input';
}

/** Narrows a result's `error` to a refusal by `out`, as {@link isGateInputError} does for `in`. */
export function isGateOutputError<G extends GateError>(error: G): error is OfKind<G, 'output'> {
  return error.kind === 'output';
}

/** Narrows a result's `error` to one that the handler returned or threw. */
export function isGateHandlerError<G extends GateError>(error: G): error is OfKind<G, 'handler'> {
  return error.kind === 'handler';
}

type OfKind<G, Kind extends GateErrorKind> = Extract<G, { kind: Kind }>;
