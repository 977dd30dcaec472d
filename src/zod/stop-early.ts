import type { $ZodType, ParsePayload } from 'zod/v4/core';
import { copySchema } from './copy.js';
import { defOf, withRun } from './schema.js';

const copies = new WeakMap<$ZodType, $ZodType>();

/**
 * A copy of a schema that stops at the first failing field or item.
 *
 * Zod's private `abortEarly` flag does most of it. By itself it carries on past a failed check
 * such as `.min()`, carries on in records, and is dropped inside compiled schemas.
 */
export function stopEarly<S extends $ZodType>(schema: S): S {
  if (!copies.has(schema)) {
    const { type } = defOf(schema);
    // What `z.success` answers depends on how its schema fails, so that one is left as it is.
    const copy = copySchema(schema, (child) =>
      type === 'success'
        ? child
        : type === 'record'
          ? stopping(stopEarly(child), true)
          : stopEarly(child),
    );
    copies.set(schema, stopping(copy));
  }
  return copies.get(schema) as S;
}

function stopping(schema: $ZodType, inRecord?: boolean): $ZodType {
  return withRun(schema, (payload, context: { abortEarly?: boolean; skipValues?: boolean }) => {
    if (context.skipValues) return payload;
    context.abortEarly = true;
    const result = schema._zod.run(payload, context);
    context.skipValues = false;
    for (const issue of (result as Partial<ParsePayload>).issues ?? []) {
      // Zod pipes a value on despite unknown keys, so that value has to be parsed whole.
      if (issue.code !== 'unrecognized_keys') {
        (issue as { continue?: boolean }).continue = false;
        context.skipValues = inRecord;
      }
    }
    return result;
  });
}
