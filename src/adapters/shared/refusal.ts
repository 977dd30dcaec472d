import { isError, isResponse, isRouterData } from '../../core/values.js';
import { thrownError, type GateResult } from '../../gate.js';

/** Carries a hook's refusal out of the reading of an input. */
export class HookRefusal extends Error {
  constructor(
    readonly hook: string,
    readonly answer: unknown,
  ) {
    super();
  }
}

/** A hook's answer, unless it looks like a refusal: then the call ends here. */
export function unlessRefusal<T>(hook: string, answer: T): T {
  if (isRefusal(answer)) throw new HookRefusal(hook, answer);
  return answer;
}

export function isRefusal(answer: unknown): boolean {
  return isError(answer) || isReply(answer);
}

/** Whether a value is a framework's way to answer a request. */
export function isReply(value: unknown): boolean {
  return typeof value === 'object' && (isResponse(value) || isRouterData(value));
}

/** The result for what a gate threw on, where no framework is there to catch it. */
export function uncaught(thrown: unknown): GateResult<never> & { ok: false } {
  if (!isReply(thrown)) return thrownError(thrown);
  return thrownError(
    new Error(`${describeReply(thrown)} was thrown, which cannot be sent from here`),
  );
}

// Not kept as the error's cause: a log would then show its body, or its cookies.
export function describeReply(reply: unknown): string {
  return isResponse(reply) ? `A Response with status ${reply.status}` : "React Router's data()";
}
