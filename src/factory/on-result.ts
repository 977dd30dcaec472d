import { fireAndForget, isThenable } from '../core/promises.js';
import { returnedError, thrownError } from '../core/failure.js';
import { isError, tryCall } from '../core/values.js';
import { faultOf } from '../errors/fault.js';
import { toLogEntry } from '../errors/log-entry.js';
import { isResponseLike, toSentError } from '../errors/replies.js';
import type { GateResult } from '../gate.js';
import type { CallState } from './call.js';
import type { ResultListener } from './chain.js';
import type { EndedCall } from './types.js';

type Call = Pick<CallState, 'name' | 'context'>;

/** Tells each listener of a call's result, without waiting for it. It never throws. */
export function notifyListeners(
  listeners: readonly ResultListener[],
  { name, context }: Call,
  result: GateResult<unknown>,
  startedAt: number,
): void {
  if (!listeners.length) return;
  const durationMs = performance.now() - startedAt;
  tellEach(listeners, { name, context, result, serverError: serverErrorOf(result), durationMs });
}

/** The same for a call that ends by rethrowing control flow, which stands as its returned error. */
export function notifyOfControlFlow(
  listeners: readonly ResultListener[],
  { name, context }: Call,
  thrown: unknown,
  startedAt: number,
): void {
  if (!listeners.length) return;
  const durationMs = performance.now() - startedAt;
  const result = returnedError(controlFlowAsError(thrown));
  tellEach(listeners, {
    name,
    context,
    result,
    serverError: undefined,
    durationMs,
    rethrown: true,
  });
}

function controlFlowAsError(thrown: unknown): Error {
  if (isError(thrown)) return thrown;
  if (isResponseLike(thrown)) return toSentError(thrown, 'was thrown');
  // As for a Response, the value is not kept, because a log would show what it holds.
  return new Error('Control flow was thrown');
}

function tellEach(listeners: readonly ResultListener[], ended: EndedCall<object>): void {
  const { name } = ended;
  for (const listener of listeners) {
    try {
      const answer = listener({ ...ended });
      if (isThenable(answer)) answer.then(undefined, (thrown) => logException(thrown, name));
    } catch (thrown) {
      logException(thrown, name);
    }
  }
}

function serverErrorOf(result: GateResult<unknown>): Error | undefined {
  if (result.ok) return undefined;
  const status = tryCall(() => faultOf(result.error).status) ?? 500;
  return status >= 500 ? result.error.error : undefined;
}

function logException(thrown: unknown, gate: string): void {
  const { error } = thrownError(thrown);
  fireAndForget(() => console.error(toLogEntry(error, { gate }, 'An onResult listener threw')));
}
