import type { Schema } from '../../zod/schema.js';
import { globalState } from '../../zod/global-state.js';
import type { ParseOptions } from '../types.js';
import { isError } from '../values.js';
import { createBaseParser, type Parser, type SafeParse } from './base.js';

// A sync exception leaves `_safeParseAsync` in Zod's core/parse.js within this many microtasks.
// A rejection takes more.
const SYNC_MICROTASKS = 4;

/** The parser for browsers and React Native. It leaves out all that is large or only for servers. */
export function createParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  return createBaseParser(schema, createPortableParse(schema, isAsync), isAsync, options);
}

/** Zod's own parse, for a schema that has no listeners. */
export function createPortableParse(schema: Schema, isAsync: boolean): SafeParse {
  return (value, params) => {
    if (!isAsync) return schema.safeParse(value, params);
    const parsing = schema.safeParseAsync(value, params);
    noteLateRejection(parsing);
    return parsing;
  };
}

/**
 * A `SyntaxError` or `RangeError` in a schema is blamed on the data, unless an async refinement
 * rejected with it. Without listeners, this cannot see where an error came from. So it notes each
 * error that comes after the parse has waited for a promise, as if a refinement had rejected.
 */
function noteLateRejection(parsing: Promise<unknown>): void {
  let microtasks = 0;
  const countMicrotask = (): void => {
    microtasks++;
    if (microtasks <= SYNC_MICROTASKS) void Promise.resolve().then(countMicrotask);
  };
  countMicrotask();
  parsing.catch((error: unknown) => {
    // A stack overflow is caused by the data, however late it comes.
    if (microtasks > SYNC_MICROTASKS && isError(error) && !/call stack/.test(error.message)) {
      globalState.rejections.add(error);
    }
  });
}
