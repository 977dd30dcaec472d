import type { ZodSafeParseResult } from 'zod';
import { createZodError, type Params, type Schema } from '../../zod/schema.js';
import { globalState } from '../../zod/global-state.js';
import { andThen, throwNeedsAsyncGate } from '../promises.js';
import type { ParseOptions } from '../types.js';
import { hasClassNamed, isError } from '../values.js';

export type Parsed = ZodSafeParseResult<unknown>;
type Parsing = Parsed | Promise<Parsed>;
export type SafeParse = (value: unknown, params?: Params) => Parsing;
export type Parser = (value: unknown) => Parsing;

/** The parser of every runtime. Only `safeParse`, the user's own schema, can accept a value. */
export function createBaseParser(
  schema: Schema,
  safeParse: SafeParse,
  isAsync: boolean,
  { errorMap, failFast }: ParseOptions,
  moreParams?: Params,
): Parser {
  const params = errorMap ? { ...moreParams, error: errorMap } : moreParams;

  // Two exceptions are caused by the data. Their messages are left out, since issues go to clients.
  const blameData = (cause: unknown): Parsed => {
    if (!isError(cause) || globalState.rejections.has(cause)) throw cause;
    // `$ZodAsyncError` is known by its message, because the class differs between Zod's ESM and
    // CommonJS builds.
    if (!isAsync && /^Encountered Promise/.test(cause.message)) throwNeedsAsyncGate();
    let message: string;
    if (hasClassNamed(cause, 'SyntaxError')) message = 'Malformed text: it could not be parsed';
    else if (hasClassNamed(cause, 'RangeError')) message = 'Too deep, too large or out of range';
    else throw cause;
    const error = createZodError(schema, [{ code: 'custom', message }]);
    error.cause = cause;
    return { success: false, error };
  };

  return (value) => {
    try {
      let parsing = safeParse(value, params);
      if (parsing instanceof Promise) parsing = parsing.catch(blameData);
      return failFast ? andThen(parsing, keepFirstField) : parsing;
    } catch (thrown) {
      return blameData(thrown);
    }
  };
}

// For `failFast`: keeps the issues of the first field that failed. The items of a set all have the
// same path, so there a repeated message marks the next item.
function keepFirstField(parsed: Parsed): Parsed {
  const issues = parsed.error?.issues ?? [];
  const place = (index: number): unknown => issues[index]?.path.map(String).join();
  const next = issues.findIndex(
    ({ message }, at) => at > 0 && (message === issues[0]?.message || place(at) !== place(0)),
  );
  if (next > 0) issues.length = next;
  return parsed;
}
