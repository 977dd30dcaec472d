import { thrownError } from '../../core/failure.js';
import { isError, isFailedResult, isFields } from '../../core/values.js';
import { isErrorStatus } from '../../errors/libraries.js';
import { describeResponse, isResponseLike } from '../../errors/replies.js';
import type { GateResult } from '../../gate.js';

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

/** Like `unlessRefusal`, but an answer that is probably meant as a refusal is a crash. */
export function toContext(answer: unknown): unknown {
  const mistake = describeMistakenRefusal(unlessRefusal('context', answer));
  if (!mistake) return answer;
  throw new TypeError(
    `\`context\` returned ${mistake}. Return \`{ user }\` or \`{}\` to go on, or an error to refuse`,
  );
}

function describeMistakenRefusal(answer: unknown): string | undefined {
  if (answer === false || answer === null || answer === undefined) return String(answer);
  if (isFailedResult(answer)) return 'a failed result, whose error `passOn` gives';
  return isActionFailure(answer) ? "SvelteKit's fail()" : undefined;
}

// The class `ActionFailure` has only these two fields. A minified bundle has lost its name.
function isActionFailure(value: unknown): boolean {
  if (!isFields(value) || !('status' in value) || value.constructor === Object) return false;
  return isErrorStatus(value.status) && Object.keys(value).join() === 'status,data';
}

export function isRefusal(answer: unknown): boolean {
  return isError(answer) || isResponseLike(answer);
}

/** The result for an exception that a gate rethrew, where no framework would catch it. */
export function uncaught(thrown: unknown): GateResult<never> & { ok: false } {
  if (!isResponseLike(thrown)) return thrownError(thrown);
  const message = `${describeResponse(thrown)} was thrown, which cannot be sent from here`;
  return thrownError(new Error(message));
}
