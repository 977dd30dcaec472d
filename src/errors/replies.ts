import { isResponse, isRouterData } from '../core/values.js';
import { PublicError } from './public-error.js';

// Recognizes and describes the replies with which a hook or a handler may end a call.

const H3_RESPONSE = /* @__PURE__ */ Symbol.for('h3.HTTPResponse');

interface H3Response extends ResponseInit {
  body?: BodyInit | null;
}

/** Whether a value is a `Response`, or what React Router or h3 uses in place of one. */
export function isResponseLike(value: unknown): boolean {
  if (typeof value !== 'object') return false;
  return isResponse(value) || isRouterData(value) || isH3Response(value);
}

/** Whether a value is an `HTTPResponse`, which `redirect()` and `html()` return in h3 2. */
export function isH3Response(value: unknown): value is H3Response {
  return (value as Record<symbol, unknown> | undefined)?.[H3_RESPONSE] === true;
}

// The reply is not kept as the error's cause, because a log would then show its body and cookies.
export function describeResponse(reply: unknown): string {
  if (isResponse(reply)) return `A Response with status ${reply.status}`;
  return isH3Response(reply) ? "h3's HTTPResponse" : "React Router's data()";
}

/**
 * Stands for a reply that ends a call, for listeners, which expect an error.
 *
 * @param how ends the message, as in "was thrown"
 */
export function toSentError(reply: unknown, how: string): Error {
  const { status, init } = reply as ResponseInit & { init?: ResponseInit | null };
  return new PublicError(`${describeResponse(reply)} ${how}`, { status: status ?? init?.status });
}
