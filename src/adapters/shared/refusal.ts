import { thrownError } from '../../core/failure.js';
import { isError, isResponse, isRouterData } from '../../core/values.js';
import { PublicError } from '../../errors/public-error.js';
import type { GateResult } from '../../gate.js';

const H3_RESPONSE = /* @__PURE__ */ Symbol.for('h3.HTTPResponse');

interface H3Response extends ResponseInit {
  body?: BodyInit | null;
}

/** Thrown to end a call when a hook returns an `Error` or a `Response`. */
export class HookRefusal extends Error {
  constructor(
    readonly hook: string,
    readonly answer: unknown,
  ) {
    super();
  }
}

/** Returns a hook's answer, or ends the call if the answer is a refusal. */
export function unlessRefusal<T>(hook: string, answer: T): T {
  if (isRefusal(answer)) throw new HookRefusal(hook, answer);
  return answer;
}

export function isRefusal(answer: unknown): boolean {
  return isError(answer) || isResponseLike(answer);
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

/** The result for an exception that a gate rethrew, where no framework would catch it. */
export function uncaught(thrown: unknown): GateResult<never> & { ok: false } {
  if (!isResponseLike(thrown)) return thrownError(thrown);
  const message = `${describeResponse(thrown)} was thrown, which cannot be sent from here`;
  return thrownError(new Error(message));
}

// The reply is not kept as the error's cause, because a log would then show its body and cookies.
export function describeResponse(reply: unknown): string {
  if (isResponse(reply)) return `A Response with status ${reply.status}`;
  return isH3Response(reply) ? "h3's HTTPResponse" : "React Router's data()";
}

/** Stands for a reply that a hook has refused with, and that the adapter sends. Listeners get it. */
export function toSentError(hook: string, reply: unknown): Error {
  const { status, init } = reply as ResponseInit & { init?: ResponseInit | null };
  const message = `${describeResponse(reply)} came from \`${hook}\``;
  return new PublicError(message, { status: status ?? init?.status });
}
