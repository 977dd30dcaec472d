import type { GateError } from '../gate.js';

// Decides whose fault a failure is, and whether a client may see it. All adapters share this rule.

/** The fields that http-errors, Boom, Hono, h3 and Nest put on their errors. */
interface HttpErrorFields {
  status?: unknown;
  statusCode?: unknown;
  expose?: unknown;
  isBoom?: unknown;
  output?: { statusCode?: unknown };
  data?: { isResponseError?: unknown };
  getResponse?: unknown;
  constructor?: object & { __h3_error__?: unknown };
  unhandled?: unknown;
}

/** The only message that a client gets for a hidden failure. */
export const GENERIC_MESSAGE = 'Something went wrong';

export function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;
}

/** A failure's HTTP status. Below 500 it is the sender's fault, and from 500 the server's. */
export function statusOf(failure: GateError): number {
  if (failure.kind === 'input') return 400;
  if (failure.kind === 'output' || failure.thrown) return 500;
  return ownStatusOf(failure.error) ?? 422;
}

export function ownStatusOf(error: Error): number | undefined {
  const { status, statusCode, output } = error as HttpErrorFields;
  return [status, statusCode, output?.statusCode].find(isErrorStatus);
}

/** Whether a failure's message, code, issues and headers are hidden from the client. */
export function isHidden(failure: GateError): boolean {
  return statusOf(failure) >= 500 || (failure.error as HttpErrorFields).expose === false;
}

/** Whether another try may help. After an invalid output, it would repeat the handler's side effects. */
export function isWorthRetrying(failure: GateError): boolean {
  const status = statusOf(failure);
  return failure.kind === 'handler' && (status >= 500 || status === 408 || status === 429);
}

/** Over HTTP, a thrown 4xx error that is meant for the client counts as a returned error. */
export function overHttp(failure: GateError): GateError {
  if (failure.kind !== 'handler' || !failure.thrown) return failure;
  const { error } = failure;
  const countsAsReturned = (ownStatusOf(error) ?? 500) < 500 && isMeantForClient(error);
  return countsAsReturned ? { kind: 'handler', error } : failure;
}

// A status alone is not enough: an SDK's error has the status of another server's reply.
function isMeantForClient(error: Error): boolean {
  const { status, statusCode, expose, isBoom, data, getResponse, constructor, unhandled } =
    error as HttpErrorFields;
  // Input that an inner gate refuses is a bug in the outer handler, not in the client's request.
  if (error.name === 'GateInputError') return false;
  // Wreck, hapi's HTTP client, reports another server's reply as a Boom error.
  if (isBoom === true) return !data?.isResponseError;
  // h3 marks its class, and sets `unhandled` when it wraps some other exception.
  if (constructor?.__h3_error__) return !unhandled;
  const isFromHttpErrors = typeof expose === 'boolean' && status === statusCode;
  return isFromHttpErrors || typeof getResponse === 'function';
}
