import { fireAndForget, isThenable } from '../../core/promises.js';
import { isError, tryCall } from '../../core/values.js';
import { describeError, formatGateError, stackOf } from '../../errors/format.js';
import { isZodError } from '../../errors/issues.js';
import { cut, cutAsJson, escapeControls } from '../../errors/text.js';
import { thrownError, type GateError } from '../../gate.js';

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

const MAX_CAUSES = 5;
const MAX_IDENTIFIER = 200;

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

// Logged as text, because `console.error(error)` would print line breaks that came from a user.
function toLogEntry(failure: GateError, identifiers: Record<string, unknown> = {}): string {
  const lines: string[] = [];
  let error: unknown = failure.kind === 'handler' ? failure.error : undefined;
  for (let depth = 0; error !== undefined && depth <= MAX_CAUSES; depth++) {
    if (depth) lines.push(`  caused by ${describeCause(error)}`);
    if (!isError(error)) break;
    lines.push(...framesOf(error));
    error = error.cause;
  }
  const summary = `r-gatekeeper: ${formatGateError(failure)}${formatIdentifiers(identifiers)}`;
  return [summary, ...lines].map(escapeControls).join('\n');
}

/** Gives text such as ` (queue "orders", id "7")`. The quotes keep a value from ending it. */
function formatIdentifiers(identifiers: Record<string, unknown>): string {
  const parts = Object.entries(identifiers)
    .filter(([, value]) => value !== undefined)
    .map(([label, value]) => `${label} ${JSON.stringify(cut(value, MAX_IDENTIFIER))}`);
  return parts.length ? ` (${parts.join(', ')})` : '';
}

function describeCause(cause: unknown): string {
  if (!isError(cause)) return cutAsJson(cause, 2000);
  // The issues name the field, such as the one that an inner gate's output lacks.
  const listIssues = (): string =>
    formatGateError({ kind: 'handler', error: cause }, { prefix: 'ZodError' });
  return (isZodError(cause) && tryCall(listIssues)) || describeError(cause);
}

function framesOf(error: Error): string[] {
  if (isZodError(error)) return [];
  const lines = stackOf(error).replace(cut(error.message, Infinity), '').split('\n');
  return lines.filter((line) => /^\s+at /.test(line)).map((line) => cut(line, 500));
}
