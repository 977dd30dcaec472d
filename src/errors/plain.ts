import { GENERIC_MESSAGE, isOurFault } from './fault.js';
import type { GateError, GateErrorKind, GateResult } from '../gate.js';
import { isZodError, listIssues, type PlainIssue } from './issues.js';
import { cut, MAX_MESSAGE } from './text.js';

/** A failure as a client may see it. */
export type PlainError = {
  kind: GateErrorKind;
  message: string;
  issues: PlainIssue[];
};

/** A result that is safe to send to a client. */
export type PlainResult<T> = { ok: true; data: T } | { ok: false; error: PlainError };

/**
 * Turns a result into plain data for a client, with nothing of a crash or a failed output in it.
 *
 * @example
 * socket.send(JSON.stringify(toPlainResult(gate(message))));
 */
export function toPlainResult<T>(
  result: GateResult<T>,
  options: {
    /**
     * The most issues to list.
     * @default 100
     */
    maxIssues?: number;
  } = {},
): PlainResult<T> {
  return result.ok
    ? { ok: true, data: result.data }
    : { ok: false, error: toPlainError(result.error, options.maxIssues) };
}

export function toPlainError(failure: GateError, maxIssues = 100): PlainError {
  const { kind, error } = failure;
  if (isOurFault(failure)) return { kind, message: GENERIC_MESSAGE, issues: [] };
  const message = isZodError(error) ? 'Invalid input' : cut(error.message, MAX_MESSAGE);
  return { kind, message, issues: listIssues(error, maxIssues).issues };
}
