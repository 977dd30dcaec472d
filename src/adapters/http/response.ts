import { GENERIC_MESSAGE, isErrorStatus, isOurFault, statusOf } from '../../errors/fault.js';
import type { GateError, GateResult } from '../../gate.js';
import { toPlainError } from '../../errors/plain.js';
import { crashed } from '../../core/outcome.js';
import { BadInput } from '../shared/bad-input.js';
import { consult, report, type ReportOptions } from '../shared/report.js';
import { toJson } from './json.js';
import { titleOf } from './titles.js';

export interface ResponseOptions extends ReportOptions {
  /**
   * The status of a success that has data.
   * @default 200
   */
  status?: number;
  /** The status of a failure, from 400 to 599. Any other answer keeps the usual one. */
  errorStatus?: (error: GateError) => number | undefined;
}

type HttpResponse = {
  status: number;
  headers: Record<string, string>;
  body: string | undefined;
};

/**
 * Turns a result into the reply that `toFetchHandler` would give, for any other server.
 *
 * @example
 * app.post('/orders', async (req, res) => {
 *   const { status, headers, body } = toHttpResponse(await createOrder(req.body));
 *   res.writeHead(status, headers).end(body);
 * });
 */
export function toHttpResponse(
  result: GateResult<unknown>,
  options: ResponseOptions = {},
): HttpResponse {
  if (!result.ok) return toProblem(result.error, options);
  const status = result.data === undefined ? 204 : (options.status ?? 200);
  if ([204, 205, 304].includes(status)) return { status, headers: {}, body: undefined };
  try {
    return { status, headers: { 'content-type': 'application/json' }, body: toJson(result.data) };
  } catch (thrown) {
    return toProblem(crashed(thrown).error, options);
  }
}

function toProblem(failure: GateError, options: ResponseOptions): HttpResponse {
  const { cause } = failure.error;
  const undecoded = failure.kind === 'input' && cause instanceof BadInput ? cause : undefined;
  const chosen = consult(() => options.errorStatus?.(failure), options);
  const status = isErrorStatus(chosen) ? chosen : (undecoded?.status ?? statusOf(failure));

  // Another status can hide a failure from the client, but never show a hidden one.
  const isHidden = status >= 500 || isOurFault(failure);
  report(failure, options, isHidden);
  const { message, issues } = isHidden
    ? { message: GENERIC_MESSAGE, issues: [] }
    : toPlainError(failure);
  const detail = undecoded && !isHidden ? undecoded.message : message;
  return {
    status,
    headers: { 'content-type': 'application/problem+json' },
    body: JSON.stringify({ title: titleOf(status), status, detail, issues }),
  };
}
