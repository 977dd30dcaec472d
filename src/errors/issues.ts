import type { $ZodError, $ZodIssue } from 'zod/v4/core';
import { isFieldError } from './field-error.js';
import { isPublicError } from './public-error.js';
import { cut, MAX_MESSAGE } from './text.js';
import { explainUnion } from './union.js';

/** One validation issue, as plain data. */
export type PlainIssue = {
  path: (string | number)[];
  code: string;
  message: string;
};

const MAX_KEY = 100;
const MAX_PATH = 40;

/** Whether an error is Zod's. Avoid reading its `message`, which serializes all its issues. */
export function isZodError(error: Error): error is $ZodError {
  return /^\$?ZodError$/.test(cut(error.name, 20)) && Array.isArray((error as $ZodError).issues);
}

/** The first `max` issues of a ZodError or PublicError, and how many there are. */
export function listIssues(error: Error, max: number): { issues: PlainIssue[]; total: number } {
  const issues: PlainIssue[] = [];
  let total = 0;
  const visit = (issue: $ZodIssue, parent: PropertyKey[]): void => {
    const { path = [], message } = issue;
    const wholePath = parent.concat(path);
    const inner = parent.length < MAX_PATH ? explainUnion(issue) : undefined;
    if (inner) return inner.forEach((child) => visit(child, wholePath));
    total++;
    if (total > max) return;
    const code = cut(issue.code ?? 'custom', MAX_KEY);
    issues.push({ path: plainPath(wholePath), code, message: cut(message, MAX_MESSAGE) });
  };
  for (const issue of issuesOf(error)) visit(issue, []);
  return { issues, total };
}

function issuesOf(error: Error): $ZodIssue[] {
  if (isZodError(error)) return error.issues;
  // Made here, because an app may translate the message after it has made the error.
  if (isFieldError(error)) return [{ code: 'custom', path: error.path, message: error.message }];
  const hasIssues = isPublicError(error) && Array.isArray(error.issues);
  return hasIssues ? (error.issues as $ZodIssue[]) : [];
}

function plainPath(path: unknown[]): PlainIssue['path'] {
  const keys = path
    .slice(0, MAX_PATH)
    // A Map's key can be NaN or Infinity, which JSON lacks. Adding 0 turns -0 into 0.
    .map((key) => (Number.isFinite(key) ? (key as number) + 0 : cut(key, MAX_KEY)));
  return path.length > MAX_PATH ? [...keys, '…'] : keys;
}
