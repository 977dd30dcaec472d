import { config, type $ZodErrorMap, type $ZodIssue } from 'zod/v4/core';
import { causeOf } from './convert.js';

// Text that spells no value is passed on for the schema to refuse, along with every other bad
// field. Where the schema then has only Zod's stock words for it, they give way to the cause.

export interface Cause {
  path: PropertyKey[];
  message: string;
}

const STOCK_MESSAGE = /^Invalid input(: expected (date|number), received string)?$/;

/** Rewords the finished issues that a form's reading knows the cause of. */
export function nameCauses(issues: $ZodIssue[], causes: Cause[]): void {
  if (!causes.length) return;
  const placeOf = (path: PropertyKey[]): string => JSON.stringify(path.map(String));
  const messages = new Map(causes.map(({ path, message }) => [placeOf(path), message]));
  const visit = (issue: $ZodIssue, above: PropertyKey[]): void => {
    const path = [...above, ...issue.path];
    if (issue.code === 'invalid_union') issue.errors?.flat().forEach((inner) => visit(inner, path));
    if (issue.code !== 'invalid_type' || !/^(date|number)$/.test(issue.expected)) return;
    const message = STOCK_MESSAGE.test(issue.message) && messages.get(placeOf(path));
    if (message) Object.assign(issue, { message });
  };
  for (const issue of issues) visit(issue, []);
}

/** An error map that does the same for a parse that is under way. */
export function namingCauses(own: $ZodErrorMap | undefined): $ZodErrorMap {
  return (issue) => {
    const { customError, localeError } = config();
    const usual = own?.(issue) ?? customError?.(issue) ?? localeError?.(issue);
    if (issue.code !== 'invalid_type' || typeof issue.input !== 'string') return usual;
    const message = (typeof usual === 'string' ? usual : usual?.message) ?? 'Invalid input';
    return (
      (STOCK_MESSAGE.test(message) ? causeOf(issue.input, issue.expected) : undefined) ?? usual
    );
  };
}
