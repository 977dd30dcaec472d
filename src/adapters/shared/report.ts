import { fireAndForget, isThenable } from '../../core/promises.js';
import { thrownError } from '../../core/failure.js';
import { toLogEntry } from '../../errors/log-entry.js';
import type { GateError } from '../../gate.js';

// Allows a logger whose second parameter is not a request. With two signatures, TypeScript does not
// use this type to infer the parameters of an arrow function.
interface Logger {
  (error: GateError): unknown;
  <Failure extends GateError>(error: Failure): unknown;
}

export type OnError<Args extends unknown[]> =
  ((error: GateError, ...args: Args) => unknown) | Logger;

export interface ReportOptions<Args extends unknown[]> {
  /**
   * Called for every failure. If it declares a second parameter, it gets the framework's arguments.
   * @default `console.error`, for failures that are hidden from the client (in a queue, for all)
   */
  onError?: OnError<Args> | undefined;
}

/** Calls `onError`. If there is none or it fails, a failure that the client cannot see is logged. */
export type Reporter = (failure: GateError, isHidden: boolean) => void;

/** Values that identify a job or message in the log, each under its label. */
export type Identify<Args extends unknown[]> = (...args: Args) => Record<string, unknown>;

export function createReporter<Args extends unknown[]>(
  { onError }: ReportOptions<Args>,
  args: Args,
  identify?: Identify<Args>,
): Reporter {
  return (failure, isHidden) => {
    const log = (): void => {
      if (isHidden) console.error(toLogEntry(failure, identify?.(...args)));
    };
    fireAndForget(async () => {
      const hook = (onError ?? log) as (error: GateError, ...rest: unknown[]) => unknown;
      try {
        // The arguments hold credentials, and a hook such as `console.error` would print them.
        await (hook.length > 1 ? hook(failure, ...args) : hook(failure));
      } catch {
        log();
      }
    });
  };
}

/** Reports an exception that happened outside the gate, and returns it as a failure. */
export function reportCrash(thrown: unknown, report: Reporter): GateError {
  const { error } = thrownError(thrown);
  report(error, true);
  return error;
}

/** Calls `errorStatus` or `retry`. If it throws, that is reported and the answer is `undefined`. */
export function askHook<T>(ask: () => T, report: Reporter): T | undefined {
  try {
    const answer = ask();
    if (!isThenable(answer)) return answer;
    fireAndForget(() => answer);
    throw new TypeError('`errorStatus` and `retry` must not be async');
  } catch (thrown) {
    reportCrash(thrown, report);
    return undefined;
  }
}
