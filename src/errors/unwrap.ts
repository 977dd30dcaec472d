import { isError } from '../core/values.js';
import type { GateError, GateResult } from '../gate.js';
import { faultOf } from './fault.js';
import { formatGateError } from './format.js';
import { toPlainError } from './plain.js';

const INPUT_ERROR_NAME = 'GateInputError';

/**
 * Returns the data of a successful result, and throws for a failed one. Use it where only an
 * exception has an effect, such as in a transaction or a job runner. In an HTTP route it is not
 * enough, because your error handler does not know which errors are public.
 *
 * Inside a handler, what it throws is a crash, unless that is a `PublicError` or the outer gate
 * exposes it.
 *
 * @throws the handler's own error, a `GateInputError` with the status 400, or a `GateOutputError`
 * @example
 * await db.transaction(async (tx) => unwrap(await placeOrder(body, tx)));
 */
export function unwrap<T>(result: GateResult<T>): T {
  if (result.ok) return result.data;
  throw toException(failureIn(result, 'unwrap'));
}

/** The `error` of a failed result. For any other value, it throws an error that names `caller`. */
export function failureIn<E extends Error>(
  result: { error?: GateError<E> } | undefined,
  caller: 'unwrap' | 'passOn',
): GateError<E> {
  const failure = result?.error;
  if (failure && isError(failure.error)) return failure;
  const hint = failure ? ", not an action's plain result" : ': is `await` missing?';
  throw new TypeError(`\`${caller}\` takes a gate's result${hint}`);
}

/** What `unwrap` throws for a failure. */
export function toException(failure: GateError): Error {
  const cause = failure.error;
  if (failure.kind === 'handler') {
    if (!failure.thrown || cause.name !== INPUT_ERROR_NAME) return cause;
    // With its own status and message, the host would blame the client and show the inner schema.
    return new Error('The handler gave another gate invalid input', { cause });
  }

  if (failure.kind === 'output') {
    // The message has no issues in it, because Fastify's `defaultErrorHandler` sends it.
    return Object.assign(new Error('Invalid output', { cause }), { name: 'GateOutputError' });
  }
  // These fields make a 400 in Express (finalhandler), Fastify (`setErrorStatusCode`) and Nest
  // (`BaseExceptionFilter.isHttpError`).
  return Object.assign(new Error(formatGateError(failure), { cause }), {
    name: INPUT_ERROR_NAME,
    issues: toPlainError(faultOf(failure)).issues,
    status: 400,
    statusCode: 400,
    expose: true,
  });
}
