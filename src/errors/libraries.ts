import { isError, tryCall } from '../core/values.js';

// Reads the HTTP errors of other libraries, without importing them.

/** The fields that http-errors, Boom, Hono, Nest, h3 and Fastify put on their errors. */
interface HttpError extends Error {
  status?: unknown;
  statusCode?: unknown;
  headers?: unknown;
  // http-errors
  expose?: unknown;
  // Boom
  isBoom?: unknown;
  output?: { statusCode?: unknown; payload?: { message?: unknown }; headers?: unknown };
  data?: { isResponseError?: unknown };
  // Hono and Nest
  getResponse?: unknown;
  res?: { headers?: unknown; body?: unknown };
  response?: unknown;
  // h3
  unhandled?: unknown;
  body?: { message?: unknown };
}

const FASTIFY_ERROR = /* @__PURE__ */ Symbol.for('fastify-error-generic');

export function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;
}

export function ownStatusOf(error: HttpError): number | undefined {
  const { status, statusCode, output } = error;
  const statuses = isBoom(error) ? [output?.statusCode] : [status, statusCode, output?.statusCode];
  return statuses.find(isErrorStatus);
}

/** The objects in which an error may keep its headers. A later one overrides an earlier one. */
export function headerSourcesOf(error: HttpError): unknown[] {
  const { res, output, headers } = error;
  return isBoom(error) ? [output?.headers] : [res?.headers, output?.headers, headers];
}

/** The message that an error's own library would send, or `undefined` if it would send none. */
export function publicMessageOf(error: HttpError): unknown {
  if (isBoom(error) && error.output?.payload) return ifText(error.output.payload.message);
  // `HTTPError.toJSON` lets the keys of `body` replace its own.
  if (isFromH3Version2(error)) return ifText(error.body?.message ?? error.message);
  return hasBodyWithoutMessage(error) ? undefined : error.message;
}

function ifText(message: unknown): string | undefined {
  return typeof message === 'string' ? message : undefined;
}

/** Whether an error says that none of its details are for the client. */
export function isMarkedPrivate(error: HttpError): boolean {
  // h3 sets `unhandled` when it wraps some other exception, and then sends none of its details.
  return error.expose === false || (isFromH3(error) && !!error.unhandled);
}

/**
 * Whether an error was made to be a reply. A status alone does not show that, because an SDK's
 * error has the status of another server's reply.
 */
export function isMadeAsReply(error: HttpError): boolean {
  if (ownStatusOf(error) === undefined) return false;
  // Wreck, hapi's HTTP client, reports another server's reply as a Boom error.
  if (isBoom(error)) return !error.data?.isResponseError;
  if (isFromH3(error)) return !error.unhandled;
  return isFromHttpErrors(error) || isFromHonoOrNest(error) || isFromFastify(error);
}

/** Whether http-errors or h3 has only wrapped another error, and has taken over its message. */
export function hasBorrowedMessage(error: HttpError): boolean {
  if (!isFromH3(error) && !isFromHttpErrors(error)) return false;
  const { cause } = error;
  // The cause of h3 2's `HTTPError` is its argument: an error, or options that may have a cause.
  const wrapped = isError(cause) ? cause : (cause as ErrorOptions | undefined)?.cause;
  return (
    (wrapped as Partial<Error> | undefined)?.message === error.message || hasBorrowedStack(error)
  );
}

// If the error that `createError` in h3 1 wraps has a cause, that becomes the new error's cause.
// The only trace is then a getter for the wrapped error's stack, which unlike V8's needs no `this`.
function hasBorrowedStack(error: Error): boolean {
  return !!tryCall((): unknown => Object.getOwnPropertyDescriptor(error, 'stack')?.get?.call({}));
}

// `boomify` changes the error that it wraps, so every field except `output` may be an SDK's.
function isBoom(error: HttpError): boolean {
  return error.isBoom === true;
}

// The classes of http-errors have `expose` on their prototype. Given another error, its `createError`
// only adds that field to it, and leaves its message and status.
function isFromHttpErrors(error: HttpError): boolean {
  const { expose } = (Object.getPrototypeOf(error) ?? {}) as HttpError;
  return typeof expose === 'boolean' && error.status === error.statusCode;
}

function isFromHonoOrNest(error: HttpError): boolean {
  return typeof error.getResponse === 'function';
}

// Old versions of @fastify/error set only the name, and a subclass may keep only the symbol.
function isFromFastify(error: HttpError): boolean {
  return error.name === 'FastifyError' || FASTIFY_ERROR in error;
}

function isFromH3(error: HttpError): boolean {
  const errorClass = error.constructor as { __h3_error__?: unknown } | undefined;
  return !!errorClass?.__h3_error__ || isFromH3Version2(error);
}

// Ky and Got have a class of the same name for another server's reply. Theirs lacks this field.
function isFromH3Version2(error: HttpError): boolean {
  return error.name === 'HTTPError' && Object.hasOwn(error, 'unhandled');
}

function hasBodyWithoutMessage(error: HttpError): boolean {
  if (!isFromHonoOrNest(error) || !error.message) return false;
  // Hono's `HTTPException.getResponse` sends the body of `res` in place of the message.
  if (error.res?.body) return true;
  // Nest's `HttpException.initMessage` copies the message of an error that was given as the body.
  // Nest sends that error as JSON, which has only its enumerable keys.
  return isError(error.response) && !Object.keys(error.response).includes('message');
}
