import type { ZodPipe, ZodTransform, ZodType } from 'zod';
import { pipe, transform, type ZodMiniPipe, type ZodMiniTransform } from 'zod/mini';
import { util, type input, type ParsePayload } from 'zod/v4/core';
import { numberOption } from '../core/number-option.js';
import type { GateSchemaType } from '../core/types.js';
import { isFields } from '../core/values.js';
import { assertSchema, PURE, type Params } from '../zod/schema.js';
import { createCauseErrorMap } from './causes.js';
import { decodeForm, isForm } from './decode.js';
import { FORM_LIMITS } from './field.js';
import { flatten } from './flatten.js';
import { isPastDepth } from './name.js';
import { DEFAULT_LIMITS, type FormEntries, type FormOptions } from './tree.js';

type FormInput<S, Sent> = input<S> | FormData | URLSearchParams | Sent;

type FormSchema<S extends GateSchemaType, Sent = never> = S extends ZodType
  ? ZodPipe<ZodTransform<input<S>, FormInput<S, Sent>>, S>
  : ZodMiniPipe<ZodMiniTransform<input<S>, FormInput<S, Sent>>, S>;

/**
 * Makes a schema accept `FormData` and `URLSearchParams` too. It reads each field's type from the
 * schema, so no `z.coerce` is needed.
 *
 * @param schema the schema for the converted values
 * @param options limits on the size of a form
 * @example
 * const SignUp = fromForm(z.object({ age: z.number(), news: z.boolean() }));
 * SignUp.parse(new URLSearchParams('age=42')); // { age: 42, news: false }
 */
export function fromForm<S extends GateSchemaType>(
  schema: S,
  options: FormOptions = {},
): FormSchema<S> {
  assertSchema("fromForm's argument", schema);
  return converting(schema, options, (sent) => (isForm(sent) ? sent : undefined));
}

/**
 * Like {@link fromForm}, but it also converts the text in a plain object, such as a parsed query.
 * `undefined` counts as not sent, and any other value that is not text is passed on unchanged.
 * Behind an adapter, it would accept such text in a JSON body too.
 *
 * @example
 * fromQuery(z.object({ id: z.int() })).parse({ id: '7' }); // { id: 7 }
 */
export function fromQuery<S extends GateSchemaType>(
  schema: S,
  options: FormOptions = {},
): FormSchema<S, Record<string, unknown>> {
  assertSchema("fromQuery's argument", schema);
  return converting(schema, options, (sent, maxDepth) => {
    // Past the limit, a value is not opened, and its name gets the issue.
    const isGiven = (value: unknown, name: string): boolean =>
      !mayHoldText(value) || isPastDepth(name, maxDepth);
    if (isForm(sent)) return sent;
    return isFields(sent) ? flatten(sent, { isGiven }) : undefined;
  });
}

function mayHoldText(value: unknown): boolean {
  if (typeof value === 'string' || value instanceof Blob) return true;
  const keys = Array.isArray(value) || util.isPlainObject(value) ? Object.keys(value) : [];
  // A key that is empty or has a `]` cannot be part of a field's name.
  return keys.length > 0 && !keys.some((key) => key === '' || key.includes(']'));
}

/** Puts a step before a schema that converts any value in which `fieldsOf` finds fields. */
function converting<Result>(
  schema: GateSchemaType,
  options: FormOptions,
  fieldsOf: (sent: unknown, maxDepth: number) => FormEntries | undefined,
): Result {
  const limits = {
    maxFields: numberOption('maxFields', options.maxFields, DEFAULT_LIMITS.maxFields),
    maxDepth: numberOption('maxDepth', options.maxDepth, DEFAULT_LIMITS.maxDepth),
  };
  const decode = (sent: unknown, payload: ParsePayload): unknown => {
    const fields = fieldsOf(sent, limits.maxDepth);
    if (!fields) return sent;
    const { value, issues } = decodeForm(schema, fields, { limits });
    for (const issue of issues) payload.issues.push({ ...issue, code: 'custom', input: sent });
    return value;
  };
  Object.assign(decode, { [PURE]: true, [FORM_LIMITS]: limits });

  const classic = schema as unknown as Partial<ZodType>;
  // A `zod` schema builds the pipe itself, so that the result has its methods and its error class.
  const decoder = classic.transform?.(decode).out;
  const piped = decoder
    ? decoder.pipe(classic as ZodType)
    : pipe(transform(decode), schema as never);
  // `$ZodTransform` in Zod's core/schemas.js does not give a transform the context of its parse,
  // which has the error map. `run` gets it.
  const original = piped._zod.run.bind(piped._zod);
  const run: typeof original = (payload, context: Params) => {
    if (fieldsOf(payload.value, limits.maxDepth))
      context.error = createCauseErrorMap(context.error);
    return original(payload, context);
  };
  piped._zod.run = Object.assign(run, { [PURE]: true });
  return piped as Result;
}
