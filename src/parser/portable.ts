import type { ZodSafeParseResult } from 'zod';
import type { GateOptions } from '../types.js';
import type { Schema } from '../zod/schema.js';
import { stopEarly } from '../zod/stop-early.js';

export type Parsed = ZodSafeParseResult<unknown>;
export type Parser = (value: unknown) => Parsed | Promise<Parsed>;

/** Parses the ordinary way. This is all that browsers and edge runtimes get: no compiler. */
export function createParser(schema: Schema, isAsync: boolean, options: GateOptions): Parser {
  const params = options.errorMap && { error: options.errorMap };
  let target: Schema | undefined;
  return (value) => {
    target ??= options.failFast ? stopEarly(schema) : schema;
    return isAsync ? target.safeParseAsync(value, params) : target.safeParse(value, params);
  };
}
