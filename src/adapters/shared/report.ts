import { fireAndForget, isThenable } from '../../core/promises.js';
import { toCrash, type Fault } from '../../errors/fault.js';
import { toLogEntry } from '../../errors/log-entry.js';
import { factoryLinkOf } from '../../factory/link.js';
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

/** Calls `onError`. If there is none or it fails, the failure is logged if `mustLog` says so. */
export type Reporter = (fault: Fault, mustLog: boolean) => void;

/** Values that identify a job or message in the log, each under its label. */
export type Identify<Args extends unknown[]> = (...args: Args) => Record<string, unknown>;

const NOT_PUBLIC =
  'Handler returned an error that is hidden from the client (to show it, return a PublicError)';

export function createReporter<Args extends unknown[]>(
  gate: { name: string } | undefined,
  { onError }: ReportOptions<Args>,
  args: Args,
  identify?: Identify<Args>,
): Reporter {
  return ({ failure, needsPublicError }, mustLog) => {
    const log = (): void => {
      if (!mustLog) return;
      const identifiers = { gate: gate && nameOfGate(gate), ...identify?.(...args) };
      console.error(toLogEntry(failure, identifiers, needsPublicError ? NOT_PUBLIC : undefined));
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

/** A user's function around a factory's gate may keep the link, but has a name of its own. */
function nameOfGate(gate: { name: string }): string | undefined {
  return factoryLinkOf(gate)?.name ?? (gate.name || undefined);
}

/** Reports an exception that happened outside the gate, and returns it as a failure. */
export function reportCrash(thrown: unknown, report: Reporter): GateError {
  const crash = toCrash(thrown);
  report(crash, true);
  return crash.failure;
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
