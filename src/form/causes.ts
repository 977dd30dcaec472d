import { config, type $ZodErrorMap, type $ZodIssue, type $ZodRawIssue } from 'zod/v4/core';
import { causeOf } from './convert.js';

// For a bad date or number, Zod says "expected date, received string". Such a default message is
// replaced with the cause. A custom or translated message is kept.

export interface Cause {
  path: PropertyKey[];
  message: string;
}

const DEFAULT_MESSAGES: RegExp[] = [
  // `zod/mini` has only this one, until a locale is loaded.
  /^Invalid input$/,
  /^Invalid input: expected (date|number|bigint), received string$/,
  /^Invalid input: expected \w+, received undefined$/,
  /^Invalid ISO datetime$/,
];

/** Marks an error map that `createCauseErrorMap` made. */
const NAMES_CAUSES = /* @__PURE__ */ Symbol.for('r-gatekeeper.causes');

/** Replaces the default messages after a parse. */
export function replaceDefaultMessages(issues: $ZodIssue[], causes: Cause[]): void {
  if (!causes.length) return;
  const placeOf = (path: PropertyKey[]): string => JSON.stringify(path.map(String));
  const messages = new Map(causes.map(({ path, message }) => [placeOf(path), message]));
  const visit = (issue: $ZodIssue, above: PropertyKey[]): void => {
    const path = [...above, ...issue.path];
    if (issue.code === 'invalid_union') issue.errors?.flat().forEach((inner) => visit(inner, path));
    if (!expectedBy(issue) || !isDefaultMessage(issue.message)) return;
    const message = messages.get(placeOf(path));
    if (message) Object.assign(issue, { message });
  };
  for (const issue of issues) visit(issue, []);
}

/** An error map that replaces them during a parse. */
export function createCauseErrorMap(own: $ZodErrorMap | undefined): $ZodErrorMap {
  // Each row of a list asks for this. A wrapper for each would overflow the stack.
  if (own && NAMES_CAUSES in own) return own;
  const errorMap: $ZodErrorMap = (issue) => {
    const usual = usualMessageOf(issue, own);
    const expected = expectedBy(issue);
    if (!expected || typeof issue.input !== 'string') return usual;
    const message = (typeof usual === 'string' ? usual : usual?.message) ?? 'Invalid input';
    return (isDefaultMessage(message) && causeOf(issue.input, expected)) || usual;
  };
  return Object.assign(errorMap, { [NAMES_CAUSES]: true });
}

/** What an issue asks for, as `causeOf` names it. */
function expectedBy(issue: $ZodIssue | $ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type') return issue.expected;
  return issue.code === 'invalid_format' && issue.format === 'datetime' ? 'datetime' : undefined;
}

function isDefaultMessage(message: string): boolean {
  return DEFAULT_MESSAGES.some((pattern) => pattern.test(message));
}

/** Asks the error maps in the order of `finalizeIssue` in Zod's core/util.js. */
function usualMessageOf(
  issue: $ZodRawIssue,
  own: $ZodErrorMap | undefined,
): ReturnType<$ZodErrorMap> {
  const { customError, localeError } = config();
  return own?.(issue) ?? customError?.(issue) ?? localeError?.(issue);
}
