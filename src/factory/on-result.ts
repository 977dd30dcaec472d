import { fireAndForget, isThenable } from '../core/promises.js';
import { thrownError } from '../core/failure.js';
import { tryCall } from '../core/values.js';
import { faultOf } from '../errors/fault.js';
import { toLogEntry } from '../errors/log-entry.js';
import type { GateResult } from '../gate.js';
import type { CallState } from './call.js';
import type { ResultListener } from './chain.js';

/** Tells each listener of a call's result, without waiting for it. It never throws. */
export function notifyListeners(
  listeners: readonly ResultListener[],
  { name, context }: Pick<CallState, 'name' | 'context'>,
  result: GateResult<unknown>,
  startedAt: number,
): void {
  if (!listeners.length) return;
  const durationMs = performance.now() - startedAt;
  const serverError = serverErrorOf(result);
  for (const listener of listeners) {
    try {
      const answer = listener({ name, context, result, serverError, durationMs });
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
