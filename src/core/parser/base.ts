import type { ZodSafeParseResult } from 'zod';
import { createZodError, type Params, type Schema } from '../../zod/schema.js';
import { shared } from '../../zod/shared.js';
import type { PreCheck } from '../large-input.js';
import { andThen, throwNeedsAsyncGate } from '../promises.js';
import type { ParseOptions } from '../types.js';
import { hasClassNamed, isError } from '../values.js';

export type Parsed = ZodSafeParseResult<unknown>;
type Parsing = Parsed | Promise<Parsed>;
export type Parser = (value: unknown, preCheck?: PreCheck) => Parsing;
export type SafeParse = (value: unknown, params?: Params) => Parsing;

const MAX_ISSUES = 100;

/** The parser of every runtime. Only `safeParse`, the user's own schema, can accept a value. */
export function createBaseParser(
  schema: Schema,
  safeParse: SafeParse,
  isAsync: boolean,
  { errorMap, failFast }: ParseOptions,
): Parser {
  const usual = errorMap && { error: errorMap };
  const early = { ...usual, abortEarly: true };

  const parse: Parser = (value, preCheck) => {
    const parseAll = (): Parsing => safeParse(value, usual);
    if (!preCheck && !failFast) return parseAll();
    const issues = preCheck?.(schema, value, early, failFast ? 1 : MAX_ISSUES).slice(0, MAX_ISSUES);
    if (issues?.length) return { success: false, error: createZodError(schema, issues, early) };
    // `abortEarly` can leave holes in an array, and a refinement that reads one throws.
    return orElse(() => safeParse(value, early), parseAll);
  };

  // Two exceptions are caused by the data. Their messages are left out, since issues go to clients.
  const blameData = (cause: unknown): Parsed => {
    if (!isError(cause) || shared.rejections.has(cause)) throw cause;
    // By its message, because the class differs between Zod's ESM and CommonJS builds.
    if (!isAsync && /^Encountered Promise/.test(cause.message)) throwNeedsAsyncGate();
    let message: string;
    if (hasClassNamed(cause, 'SyntaxError')) message = 'Malformed text: it could not be parsed';
    else if (hasClassNamed(cause, 'RangeError')) message = 'Too deep, too large or out of range';
    else throw cause;
    const error = createZodError(schema, [{ code: 'custom', message }]);
    return { success: false, error: Object.assign(error, { cause }) };
  };

  return (value, preCheck) => {
    const parsing = orElse(() => parse(value, preCheck), blameData);
    return failFast ? andThen(parsing, keepFirstField) : parsing;
  };
}

function orElse(parse: () => Parsing, recover: (thrown: unknown) => Parsing): Parsing {
  try {
    const parsing = parse();
    return parsing instanceof Promise ? parsing.catch(recover) : parsing;
  } catch (thrown) {
    return recover(thrown);
  }
}

// The items of a set all have the same path, so a repeated message marks the next item.
function keepFirstField(parsed: Parsed): Parsed {
  const issues = parsed.error?.issues ?? [];
  const place = (index: number): unknown => issues[index]?.path.map(String).join();
  const next = issues.findIndex(
    ({ message }, at) => at > 0 && (message === issues[0]?.message || place(at) !== place(0)),
  );
  if (next > 0) issues.length = next;
  return parsed;
}
