import type { ZodSafeParseResult } from 'zod';
import type { Probe } from '../large.js';
import type { ParseOptions } from '../types.js';
import { isError } from '../outcome.js';
import { createZodError, type Schema } from '../../zod/schema.js';

export type Parsed = ZodSafeParseResult<unknown>;
export type Parser = (value: unknown, probe?: Probe) => Parsed | Promise<Parsed>;

const MOST_ISSUES = 100;

// More than it takes a throw to come out of `safeParseAsync`, and fewer than it takes a rejection.
const THROW_TICKS = 4;

/** What async refinements have rejected with, which is never the fault of the data. */
export const rejections = new WeakSet<object>();

/** Has the user's own schema parse a value, unless a probe has already found reasons to refuse it. */
export function createOrdinaryParser(
  schema: Schema,
  isAsync: boolean,
  { errorMap, failFast }: ParseOptions,
): Parser {
  const usual = errorMap && { error: errorMap };
  const early = { ...usual, abortEarly: true };
  return (value, probe) => {
    const params = probe || failFast ? early : usual;
    const issues = probe?.(schema, value, early, failFast ? 1 : MOST_ISSUES).slice(0, MOST_ISSUES);
    if (issues?.length) return { success: false, error: createZodError(schema, issues, params) };
    return isAsync ? schema.safeParseAsync(value, params) : schema.safeParse(value, params);
  };
}

/** All that browsers and edge runtimes get: it neither compiles nor listens to callbacks. */
export function createParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  const parse = createOrdinaryParser(schema, isAsync, options);
  return isAsync ? (value, probe) => noteRejection(parse(value, probe)) : parse;
}

// With no listener to say where an error came from, any that comes late may be a refinement's.
function noteRejection(parsing: ReturnType<Parser>): ReturnType<Parser> {
  let ticks = 0;
  const tick = (): unknown => ++ticks > THROW_TICKS || Promise.resolve().then(tick);
  tick();
  Promise.resolve(parsing).catch((reason: unknown) => {
    const isLate = ticks > THROW_TICKS;
    if (isLate && isError(reason) && !/call stack/.test(reason.message)) rejections.add(reason);
  });
  return parsing;
}
