import { isError, isResponse, isRouterData } from '../../core/values.js';
import { thrownError, type GateResult } from '../../gate.js';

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

/** Whether a value is a `Response`, or React Router's `data()`. */
export function isResponseLike(value: unknown): boolean {
  return typeof value === 'object' && (isResponse(value) || isRouterData(value));
}

/** The result for an exception that a gate rethrew, where no framework would catch it. */
export function uncaught(thrown: unknown): GateResult<never> & { ok: false } {
  if (!isResponseLike(thrown)) return thrownError(thrown);
  const message = `${describeResponse(thrown)} was thrown, which cannot be sent from here`;
  return thrownError(new Error(message));
}

// The reply is not kept as the error's cause, because a log would then show its body and cookies.
export function describeResponse(reply: unknown): string {
  return isResponse(reply) ? `A Response with status ${reply.status}` : "React Router's data()";
}
