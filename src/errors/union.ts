import { config, type $ZodIssue } from 'zod/v4/core';
import { cut, MAX_MESSAGE } from './text.js';

// Counts for more than any number of issues.
const WRONG_TAG = 1e9;

/** The issues to show instead of a union's "Invalid input", with paths relative to the union. */
export function explainUnion(issue: $ZodIssue): $ZodIssue[] | undefined {
  if (issue.code !== 'invalid_union' || !issue.errors?.length) return undefined;
  const branches = issue.errors.map((branch) => branch.flatMap(openNestedUnion));
  const closest = branches
    .map((branch) => ({ branch, distance: distanceOf(branch) }))
    .reduce((best, next) => (next.distance < best.distance ? next : best));
  const namesField = closest.branch.some(({ path }) => path.length > 0);
  if (namesField) return closest.branch;

  // If no issue names a field, the union's custom message is the clearest.
  if (!isDefaultMessage(issue)) return undefined;
  if (closest.distance < Infinity) return closest.branch;
  const messages = new Set(branches.map(([first]) => cut(first?.message, MAX_MESSAGE)));
  return [{ ...issue, errors: [], path: [], message: [...messages].join(', or ') }];
}

/** Replaces the issue of a nested union with the issues that explain it. */
function openNestedUnion(issue: $ZodIssue): $ZodIssue[] {
  if (issue.path.length > 0) return [issue];
  return explainUnion(issue) ?? [issue];
}

// A branch is furthest if the value has the wrong type, and next if a literal is wrong. Otherwise
// it is closer the fewer issues it has, and the deeper its first issue is.
function distanceOf(branch: $ZodIssue[]): number {
  const [first] = branch;
  if (!first || isOtherType(first)) return Infinity;
  const tagPenalty = branch.some(isOtherTag) ? WRONG_TAG : 0;
  const hasRightType = first.code !== 'invalid_type';
  const depth = first.path.length + (hasRightType ? 0.5 : 0);
  // Less than 1, so that depth only breaks a tie.
  const shallowness = 1 / (depth + 2);
  return tagPenalty + branch.length + shallowness;
}

function isOtherType({ path, code }: $ZodIssue): boolean {
  return !path.length && ['invalid_type', 'invalid_value', 'invalid_union'].includes(code);
}

function isOtherTag(issue: $ZodIssue): boolean {
  return issue.path.length === 1 && issue.code === 'invalid_value' && issue.values?.length === 1;
}

function isDefaultMessage({ message }: $ZodIssue): boolean {
  const inLocale = config().localeError?.({ code: 'invalid_union', errors: [], input: undefined });
  return message === 'Invalid input' || message === inLocale;
}
