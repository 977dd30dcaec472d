import { config, type $ZodError, type $ZodIssue } from 'zod/v4/core';
import type { FieldError } from './field-error.js';
import { cut } from './text.js';

/** One thing that is wrong, as plain data. */
export type PlainIssue = {
  path: (string | number)[];
  code: string;
  message: string;
};

export const MAX_MESSAGE = 500;
const MAX_KEY = 100;
const MAX_PATH = 40;

/** Whether an error is Zod's. Its `message` is all of its issues as JSON, so it is never read. */
export function isZodError(error: Error): error is $ZodError {
  return /^\$?ZodError$/.test(cut(error.name, 20)) && Array.isArray((error as $ZodError).issues);
}

/** The first `max` issues of a ZodError or FieldError, and how many there are. */
export function listIssues(error: Error, max: number): { issues: PlainIssue[]; total: number } {
  const issues: PlainIssue[] = [];
  let total = 0;
  const visit = (issue: $ZodIssue, parent: PropertyKey[]): void => {
    const { path, message } = issue;
    const inner = parent.length < MAX_PATH && explainUnion(issue);
    if (inner) {
      for (const child of inner) visit(child, parent.concat(path));
    } else if (++total <= max) {
      const code = cut(issue.code ?? 'custom', MAX_KEY);
      issues.push({
        path: plainPath(parent.concat(path)),
        code,
        message: cut(message, MAX_MESSAGE),
      });
    }
  };
  if (isZodError(error)) for (const issue of error.issues) visit(issue, []);
  // By its shape: an app's bundles may each hold a copy of the class.
  else if (error.name === 'FieldError' && Array.isArray((error as FieldError).path)) {
    visit({ code: 'custom', path: (error as FieldError).path, message: error.message }, []);
  }
  return { issues, total };
}

function plainPath(path: unknown[]): PlainIssue['path'] {
  const keys = path
    .slice(0, MAX_PATH)
    // A Map's keys can be numbers that JSON lacks. Adding 0 turns -0 into 0.
    .map((key) => (Number.isFinite(key) ? (key as number) + 0 : cut(key, MAX_KEY)));
  return path.length > MAX_PATH ? [...keys, '…'] : keys;
}

/** What to say in place of a failed union's "Invalid input", with paths relative to the union. */
function explainUnion(issue: $ZodIssue): $ZodIssue[] | undefined {
  if (issue.code !== 'invalid_union' || !issue.errors?.length) return undefined;
  const branches = issue.errors.map((branch) =>
    branch.flatMap((inner) => (!inner.path.length && explainUnion(inner)) || inner),
  );
  const closest = branches
    .map((branch) => ({ branch, distance: distanceOf(branch) }))
    .reduce((best, next) => (next.distance < best.distance ? next : best));
  if (closest.branch.some(({ path }) => path.length)) return closest.branch;

  // With no field to point at, a message of the schema's own says it best.
  if (!isDefaultMessage(issue)) return undefined;
  if (closest.distance < Infinity) return closest.branch;
  const messages = new Set(branches.map(([first]) => cut(first?.message, MAX_MESSAGE)));
  return [{ ...issue, errors: [], path: [], message: [...messages].join(', or ') }];
}

// A value of another type is furthest from a branch, then one with another tag. After that, the
// fewer issues and the deeper the first of them, the closer.
function distanceOf(branch: $ZodIssue[]): number {
  const [first] = branch;
  if (!first || (!first.path.length && /^invalid_(type|value|union)$/.test(first.code))) {
    return Infinity;
  }
  const hasOtherTag = branch.some(
    (issue) =>
      issue.path.length === 1 && issue.code === 'invalid_value' && issue.values?.length === 1,
  );
  const depth = first.path.length + (first.code === 'invalid_type' ? 0 : 0.5);
  return (hasOtherTag ? 1e9 : 0) + branch.length + 1 / (depth + 2);
}

function isDefaultMessage({ message }: $ZodIssue): boolean {
  const inLocale = config().localeError?.({ code: 'invalid_union', errors: [], input: undefined });
  return message === 'Invalid input' || message === inLocale;
}
