import { canStopEarly } from '../../zod/early-stop.js';
import { findIssues } from '../../zod/pre-check/index.js';
import type { Params, RawIssue, Schema } from '../../zod/schema.js';
import type { Shortcuts } from '../adapter-link.js';
import { everyChild, hasAtMost, LARGE, SMALL } from '../size.js';

// With `failFast`, a gate on a server looks for one issue before Zod parses the value. If it finds
// none, Zod parses as usual. Either way, `keepFirstField` in base.ts then shortens the result.

/** How a gate with `failFast` refuses a value without collecting all its issues. */
export const FAIL_FAST_SHORTCUTS: Shortcuts = { preCheck: findEarlyIssues, canStopEarly };

function findEarlyIssues(
  schema: Schema,
  value: unknown,
  params: Params,
  limit: number,
): RawIssue[] {
  const isLarge = !hasAtMost(LARGE, value);
  if (isLarge) return findAnyIssues(schema, value, params, limit);
  return findFirstIssues(schema, value, params, limit);
}

/** For a large value, any issue will do: to be sure of the first, Zod might have to find them all. */
function findAnyIssues(schema: Schema, value: unknown, params: Params, limit: number): RawIssue[] {
  return findIssues(schema, value, params, { limit, isSmall, inOrder: false });
}

/** Finds the issues that Zod would find first, or none if only Zod can tell which those are. */
function findFirstIssues(
  schema: Schema,
  value: unknown,
  params: Params,
  limit: number,
): RawIssue[] {
  // The pre-check gives a small part to Zod, which reports all its issues. To find only the first,
  // it must take apart every part that has objects or lists inside it.
  const search = { limit, isSmall: isSmallAndFlat, inOrder: true };
  const issues = findIssues(schema, value, params, search);
  // Zod's `handlePipeResult` goes on past unknown keys, and then calls callbacks. That is left to Zod.
  const zodMayGoOn = issues[0]?.code === 'unrecognized_keys';
  return zodMayGoOn ? [] : issues;
}

function isSmall(value: unknown): boolean {
  return hasAtMost(SMALL, value);
}

function isSmallAndFlat(value: unknown): boolean {
  return isSmall(value) && everyChild(value, isPrimitive);
}

function isPrimitive(value: unknown): boolean {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}
