import { isError, tryCall } from '../core/values.js';
import type { GateError } from '../gate.js';
import { describeError, formatGateError, stackOf } from './format.js';
import { isZodError } from './issues.js';
import { cut, cutAsJson, escapeControls } from './text.js';

const MAX_CAUSES = 5;
const MAX_IDENTIFIER = 200;

/**
 * A failure with its stack and causes, for `console.error`. It is text, because that function
 * would print an error's line breaks, which may have come from a user.
 *
 * @param identifiers values that identify the call, each under its label
 * @param prefix replaces the usual start, such as "Handler threw"
 */
export function toLogEntry(
  failure: GateError,
  identifiers: Record<string, unknown> = {},
  prefix?: string,
): string {
  const lines: string[] = [];
  let error: unknown = failure.kind === 'handler' ? failure.error : undefined;
  for (let depth = 0; error !== undefined && depth <= MAX_CAUSES; depth++) {
    if (depth) lines.push(`  caused by ${describeCause(error)}`);
    if (!isError(error)) break;
    lines.push(...framesOf(error));
    error = error.cause;
  }
  const summary = `r-gatekeeper: ${formatGateError(failure, { prefix })}${formatIdentifiers(identifiers)}`;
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
