import { numberOption } from '../core/number-option.js';
import type { GateError, GateErrorKind } from '../gate.js';
import { faultOf, GENERIC_MESSAGE, type Fault } from './fault.js';
import { isZodError, listIssues, type PlainIssue } from './issues.js';
import { publicMessageOf } from './libraries.js';
import { cut, MAX_MESSAGE } from './text.js';

/** A failure as a client may see it. */
export type PlainError<Code extends string = string> = {
  kind: GateErrorKind;
  message: string;
  /** The `code` of a public error. */
  code?: Code;
  issues: PlainIssue[];
};

/** A result that is safe to send to a client. */
export type PlainResult<T, Code extends string = string> =
  { ok: true; data: T } | { ok: false; error: PlainError<Code> };

/** A `GateResult` from which TypeScript can infer the classes of the errors. */
export type ResultWith<T, F> = { ok: true; data: T } | { ok: false; error: F };

/** The errors that a gate's handler returns. */
export type Returned<F extends GateError> = Exclude<
  F & { kind: 'handler' },
  { thrown: true }
>['error'];

// TypeScript merges a class that has a code into a plain `Error`, so that one can have any code.
type OwnCodes<E> = E extends unknown
  ? 'code' extends keyof E
    ? Extract<E['code'], string>
    : Error extends E
      ? string
      : never
  : never;

/** The codes that these errors can have, or any string if they declare none. */
// `[…][0]` drops this type's name, which a user's declaration file could not import.
export type CodesOf<E> = [[OwnCodes<E>] extends [never] ? string : OwnCodes<E>][0];

const MAX_CODE = 100;
const MAX_ISSUES = 100;

/**
 * Turns a result into plain data that is safe to send. It hides invalid output, and every error that
 * is not public. It logs nothing.
 *
 * @example
 * socket.send(JSON.stringify(toPlainResult(gate(message))));
 */
export function toPlainResult<T, F extends GateError = GateError>(
  result: ResultWith<T, F>,
  options: {
    /** The maximum number of issues to list. @default 100 */
    maxIssues?: number | undefined;
  } = {},
): PlainResult<T, CodesOf<Returned<F>>> {
  const maxIssues = numberOption('maxIssues', options.maxIssues, MAX_ISSUES);
  if (result.ok) return { ok: true, data: result.data };
  return { ok: false, error: toPlainError(faultOf(result.error), maxIssues) as never };
}

export function toPlainError({ failure, isHidden }: Fault, maxIssues = MAX_ISSUES): PlainError {
  const { kind, error } = failure;
  if (isHidden) return toHiddenError(failure);
  const message = messageForClient(error);
  const { code } = error as { code?: unknown };
  const { issues } = listIssues(error, maxIssues);
  return { kind, message, ...(typeof code === 'string' && { code: cut(code, MAX_CODE) }), issues };
}

function messageForClient(error: Error): string {
  if (isZodError(error)) return 'Invalid input';
  return cut(publicMessageOf(error) ?? GENERIC_MESSAGE, MAX_MESSAGE);
}

export function toHiddenError({ kind }: { kind: GateErrorKind }): PlainError {
  return { kind, message: GENERIC_MESSAGE, issues: [] };
}
