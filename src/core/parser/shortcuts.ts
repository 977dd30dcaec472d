import { canStopEarly } from '../../zod/early-stop.js';
import { listsOf } from '../../zod/lists.js';
import { findIssues } from '../../zod/pre-check/index.js';
import { reachOf } from '../../zod/reach.js';
import { createZodError, type Params, type RawIssue, type Schema } from '../../zod/schema.js';
import { numberOption } from '../number-option.js';
import { createSizeTest, isLarge, isSmallAndFlat } from '../size.js';
import type { ParseOptions, Side } from '../types.js';
import type { SafeParse } from './base.js';

// Zod collects every issue, which for a large value can exhaust the process. Two shortcuts prevent
// that: the pre-check looks for some issues before Zod parses, and Zod then stops early if it can.

interface Rules {
  side: Side;
  /** How many issues the pre-check collects. */
  limit: number;
  /** Whether small values take the shortcuts too. `keepFirstField` in base.ts shortens the result. */
  failFast: boolean;
}

export function issueLimitOf({ failFast, maxIssues }: ParseOptions): number {
  const limit = numberOption('maxIssues', maxIssues, 1000);
  if (limit < 1) throw new TypeError('The option `maxIssues` must be at least 1');
  return failFast ? 1 : limit;
}

/** Makes a parse that refuses a large value without collecting all its issues. */
export function withShortcuts(schema: Schema, safeParse: SafeParse, rules: Rules): SafeParse {
  const { side, limit, failFast } = rules;
  const { hasList, isRecursive, makesListOfText } = listsOf(schema);
  const needsMeasuring = failFast || ((hasList(schema) || isRecursive) && limit !== Infinity);
  if (!needsMeasuring) return safeParse;
  const reach = reachOf(schema);

  const findIssuesInLarge = (value: unknown, params: Params): RawIssue[] => {
    // Output is usually valid, so it is not worth a pre-check.
    if (side === 'out' && !failFast) return [];
    // Any issues will do: to be sure of the first ones, Zod might have to find them all.
    const issues = findIssues(schema, value, params, { limit, isSmall: createSizeTest() });
    return failFast ? issues : issues.slice(0, limit);
  };

  return (value, usual) => {
    const isLargeValue = isLarge(value, reach, makesListOfText);
    if (!isLargeValue && !failFast) return safeParse(value, usual);
    const params = { ...usual, abortEarly: canStopEarly(schema) };
    const issues = isLargeValue
      ? findIssuesInLarge(value, params)
      : findFirstIssues(schema, value, params);
    if (!issues.length) return safeParse(value, params);
    return { success: false, error: createZodError(schema, issues, params) };
  };
}

/** Finds the issues that Zod would find first, or none if only Zod can tell which those are. */
function findFirstIssues(schema: Schema, value: unknown, params: Params): RawIssue[] {
  // The pre-check gives a small part to Zod, which reports all its issues. To find only the first,
  // it must take apart every part that has objects or lists inside it.
  const search = { limit: 1, isSmall: isSmallAndFlat, inOrder: true };
  const issues = findIssues(schema, value, params, search);
  // Zod's `handlePipeResult` goes on past unknown keys, and then calls callbacks. That is left to Zod.
  const zodMayGoOn = issues[0]?.code === 'unrecognized_keys';
  return zodMayGoOn ? [] : issues;
}
