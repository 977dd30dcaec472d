import { describeError, formatGateError } from '../../errors/format.js';
import type { GateError } from '../../gate.js';
import { isZodError } from '../../errors/issues.js';
import { crashed } from '../../core/outcome.js';
import { cut, escapeControls } from '../../errors/text.js';
import { isError, silence } from '../../core/outcome.js';

export interface ReportOptions {
  /**
   * Hears of every failure.
   * @default `console.error` for those that a client cannot see; in a queue, for all
   */
  onError?: (error: GateError) => unknown;
}

const MAX_CAUSES = 5;

/** Tells `onError` of a failure. One that nobody else will see is logged if that cannot be done. */
export function report(failure: GateError, { onError }: ReportOptions, isUnseen: boolean): void {
  const log = (): void => {
    if (isUnseen) console.error(toLogEntry(failure));
  };
  const tell = async (): Promise<void> => {
    try {
      await (onError ?? log)(failure);
    } catch {
      log();
    }
  };
  silence(tell());
}

/** Asks a user's hook about a failure. One that throws has no answer, and its crash is reported. */
export function consult<T>(ask: () => T, options: ReportOptions): T | undefined {
  try {
    return ask();
  } catch (thrown) {
    report(crashed(thrown).error, options, true);
    return undefined;
  }
}

// Text, not the error itself: `console.error` would print a user's line breaks in its message.
function toLogEntry(failure: GateError): string {
  const lines: string[] = [];
  let error: unknown = failure.kind === 'handler' ? failure.error : undefined;
  for (let depth = 0; error !== undefined && depth <= MAX_CAUSES; depth++) {
    if (depth) lines.push(`  caused by ${describeCause(error)}`);
    if (!isError(error)) break;
    lines.push(...framesOf(error));
    error = error.cause;
  }
  return [`r-gatekeeper: ${formatGateError(failure)}`, ...lines.map(escapeControls)].join('\n');
}

function describeCause(cause: unknown): string {
  if (isError(cause)) return describeError(cause);
  try {
    return cut(JSON.stringify(cause) ?? cause, 2000);
  } catch {
    return cut(cause, 2000);
  }
}

function framesOf(error: Error): string[] {
  if (isZodError(error)) return [];
  const lines = String(error.stack).replace(error.message, '').split('\n');
  return lines.filter((line) => /^\s+at /.test(line)).map((line) => cut(line, 500));
}
