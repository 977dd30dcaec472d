import type { Schema } from '../../zod/schema.js';
import { shared } from '../../zod/shared.js';
import type { ParseOptions } from '../types.js';
import { isError } from '../values.js';
import { createBaseParser, type Parser, type SafeParse } from './base.js';

// A sync exception leaves `safeParseAsync` within this many microtasks. A rejection takes more.
const SYNC_TICKS = 4;

/** The parser for browsers and edge runtimes. It compiles nothing and adds no listeners. */
export function createParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  const safeParse: SafeParse = (value, params) => {
    if (!isAsync) return schema.safeParse(value, params);
    const parsing = schema.safeParseAsync(value, params);
    let ticks = 0;
    const tick = (): unknown => ++ticks > SYNC_TICKS || Promise.resolve().then(tick);
    tick();
    // No listener says where an error came from, so any late one may be an async refinement's.
    parsing.catch((error: unknown) => {
      const isLate = ticks > SYNC_TICKS && isError(error) && !/call stack/.test(error.message);
      if (isLate) shared.rejections.add(error);
    });
    return parsing;
  };
  return createBaseParser(schema, safeParse, isAsync, options);
}
