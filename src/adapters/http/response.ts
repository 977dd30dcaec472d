import { numberOption } from '../../core/number-option.js';
import { thrownError } from '../../core/failure.js';
import { faultOf } from '../../errors/fault.js';
import { isErrorStatus } from '../../errors/libraries.js';
import { toHiddenError, toPlainError, type PlainError } from '../../errors/plain.js';
import type { GateError, GateResult } from '../../gate.js';
import { BadInput } from '../shared/bad-input.js';
import { askHook, createReporter, type Reporter, type ReportOptions } from '../shared/report.js';
import { toContent } from './body.js';
import { errorHeadersOf } from './headers.js';
import { titleOf } from './titles.js';
import { hidesVerifyError } from './verify.js';

export interface StatusOptions {
  /** The status of a success. @default 200, or 204 if there is no data */
  status?: number | undefined;
  /** The status of a failure, from 400 to 599. Return `undefined` to keep the usual one. */
  errorStatus?: ((error: GateError, usual: number) => number | undefined) | undefined;
}

export type HttpResponse<T = string> = {
  status: number;
  headers: Record<string, string>;
  body: T | undefined;
};

/** A failure as the client will see it. */
export interface Problem {
  status: number;
  error: PlainError;
  headers: Record<string, string>;
}

/** Excludes `never` and `any`, which would both match the overload for bytes. */
type IfKnown<T> = [T] extends [never] ? never : unknown extends T ? never : unknown;

/**
 * Turns a result into the reply that `toNodeHandler` would send, for a route of your own.
 * It supports JSON and bytes, but not files or streams.
 *
 * @example
 * const { status, headers, body } = toHttpResponse(await createOrder(req.body));
 * res.writeHead(status, headers).end(body);
 */
export function toHttpResponse<Bytes extends ArrayBufferView | ArrayBuffer = never>(
  result: GateResult<Bytes> & IfKnown<Bytes>,
  options?: StatusOptions & ReportOptions<[]>,
): HttpResponse<string | Uint8Array<ArrayBuffer>>;
export function toHttpResponse(
  result: GateResult<unknown>,
  options?: StatusOptions & ReportOptions<[]>,
): HttpResponse;
export function toHttpResponse(
  result: GateResult<unknown>,
  options: StatusOptions & ReportOptions<[]> = {},
): HttpResponse<string | Uint8Array> {
  const fail = (failure: GateError): HttpResponse =>
    toProblemResponse(toProblem(failure, options, createReporter(undefined, options, [])));
  const successStatus = successStatusOf(options);
  if (!result.ok) return fail(result.error);
  const status = statusOfData(result.data, successStatus);
  try {
    return toDataResponse(status, result.data);
  } catch (thrown) {
    return fail(thrownError(thrown).error);
  }
}

export function successStatusOf({ status }: StatusOptions): number {
  return numberOption('status', status, 200);
}

export function statusOfData(data: unknown, successStatus: number): number {
  return data === undefined && successStatus === 200 ? 204 : successStatus;
}

export function hasBody(status: number): boolean {
  return status !== 204 && status !== 205 && status !== 304;
}

/** Throws for data that JSON cannot carry. */
export function toDataResponse(status: number, data: unknown): HttpResponse<string | Uint8Array> {
  if (data === undefined || !hasBody(status)) return { status, headers: {}, body: undefined };
  return { status, ...toContent(data) };
}

/** Decides a failure's status and what the client may see of it, and reports it. */
export function toProblem(original: GateError, options: StatusOptions, report: Reporter): Problem {
  const fault = faultOf(original, { isHttp: true });
  const { failure } = fault;
  const { cause } = failure.error;
  const undecoded = failure.kind === 'input' && cause instanceof BadInput ? cause : undefined;
  const usual = undecoded?.status ?? fault.status;
  const chosen = askHook(() => options.errorStatus?.(failure, usual), report);
  const status = isErrorStatus(chosen) ? chosen : usual;

  // `errorStatus` can hide a failure from the client, but cannot reveal a hidden one.
  const mustHide = status >= 500 || fault.isHidden;
  report(fault, mustHide || hidesVerifyError(failure.error));
  if (mustHide) return { status, error: toHiddenError(failure), headers: {} };
  const error = toPlainError(fault);
  if (undecoded) error.message = undecoded.message;
  return { status, error, headers: undecoded?.headers ?? errorHeadersOf(failure.error) };
}

export function toProblemResponse({ status, error, headers }: Problem): HttpResponse {
  const { message: detail, code, issues } = error;
  return {
    status,
    headers: { ...headers, 'content-type': 'application/problem+json' },
    body: JSON.stringify({ title: titleOf(status), status, detail, code, issues }),
  };
}
