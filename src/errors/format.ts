import type { GateError } from '../gate.js';
import { isZodError, listIssues, type PlainIssue } from './issues.js';
import { cut, escapeControls, formatPath } from './text.js';

interface FormatOptions {
  /**
   * What stands before the colon. `''` leaves out both.
   * @default 'Invalid input', 'Invalid output', 'Handler failed' or 'Handler threw'
   */
  prefix?: string;
  /**
   * What stands between issues.
   * @default '; '
   */
  separator?: string;
  /**
   * The most issues to list before "and N more".
   * @default 10
   */
  maxIssues?: number;
  /**
   * Lays out one issue.
   * @default 'path: message'
   */
  issue?: (issue: PlainIssue, index: number) => string;
}

/**
 * Puts an error of any kind on one line, for a log. It includes a crash's message, so it is not
 * for clients.
 *
 * @example
 * if (!result.ok) logger.warn(formatGateError(result.error));
 * // Invalid input: items[1].qty: Too small: expected number to be >0
 */
export function formatGateError(error: GateError, options: FormatOptions = {}): string {
  const { prefix = prefixOf(error), separator = '; ', maxIssues = 10, issue = layOut } = options;
  const { issues, total } = listIssues(error.error, maxIssues);
  const parts = total
    ? issues.map((item, index) => issue(item, index))
    : [describeError(error.error)];
  if (total > issues.length) parts.push(`and ${total - issues.length} more`);
  return (prefix && `${prefix}: `) + parts.map(escapeControls).join(separator);
}

/** An error's message, after its name if that says anything. */
export function describeError(error: Error): string {
  if (isZodError(error)) return 'ZodError';
  const name = cut(error.name, 100);
  const message = cut(error.message, 2000);
  return name === 'Error' ? message || name : `${name}: ${message}`;
}

function prefixOf(error: GateError): string {
  if (error.kind !== 'handler') return `Invalid ${error.kind}`;
  return error.thrown ? 'Handler threw' : 'Handler failed';
}

function layOut({ path, message }: PlainIssue): string {
  return path.length ? `${formatPath(path)}: ${message}` : message;
}
