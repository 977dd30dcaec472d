import { numberOption } from '../core/number-option.js';
import { tryCall } from '../core/values.js';
import type { GateError } from '../gate.js';
import { isZodError, listIssues, type PlainIssue } from './issues.js';
import { cut, escapeControls, formatPath, MAX_MESSAGE } from './text.js';

interface FormatOptions {
  /**
   * The text before the colon. `''` leaves out the colon too.
   * @default 'Invalid input', 'Invalid output', 'Handler failed' or 'Handler threw'
   */
  prefix?: string | undefined;
  /** The text between issues. @default '; ' */
  separator?: string | undefined;
  /** The number of issues to list before "and N more". @default 10 */
  maxIssues?: number | undefined;
  /** Formats one issue. @default 'path: message' */
  issue?: ((issue: PlainIssue, index: number) => string) | undefined;
}

/**
 * Formats an error as one line for a log. The line includes the message of a crash, so do not
 * send it to a client. It has no stack, so log a crash's error with it.
 *
 * @param error the `error` of a failed result
 * @example
 * if (!result.ok) log.warn({ err: result.error.error }, formatGateError(result.error));
 * // Invalid input: items[1].qty: Too small: expected number to be >0
 */
export function formatGateError(error: GateError, options: FormatOptions = {}): string {
  const { prefix = prefixOf(error), separator = '; ', issue = formatIssue } = options;
  const maxIssues = numberOption('maxIssues', options.maxIssues, 10);
  const { issues, total } = listIssues(error.error, maxIssues);
  const parts = issues.map((item, index) => issue(item, index));
  if (!total || saysMoreThan(issues, error.error)) parts.unshift(describeError(error.error));
  if (total > issues.length) parts.push(`and ${total - issues.length} more`);
  return (prefix && `${prefix}: `) + parts.map(escapeControls).join(separator);
}

/** Whether an error that has issues also has a message that none of them repeats. */
function saysMoreThan(issues: PlainIssue[], error: Error): boolean {
  if (isZodError(error)) return false;
  return issues.every(({ message }) => message !== cut(error.message, MAX_MESSAGE));
}

/** An error's message, after its name unless that is just `Error`. */
export function describeError(error: Error): string {
  if (isZodError(error)) return 'ZodError';
  const name = cut(error.name, 100);
  const message = cut(error.message, 2000);
  return name === 'Error' ? message || name : `${name}: ${message}`;
}

/** An error's stack, or `''`. Node writes it on first use, and throws if the message has no text. */
export function stackOf(error: Error): string {
  return tryCall(() => String(error.stack ?? '')) ?? '';
}

function prefixOf(error: GateError): string {
  if (error.kind !== 'handler') return `Invalid ${error.kind}`;
  return error.thrown ? 'Handler threw' : 'Handler failed';
}

function formatIssue({ path, message }: PlainIssue): string {
  return path.length ? `${formatPath(path)}: ${message}` : message;
}
