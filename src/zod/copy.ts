import type { $ZodType } from 'zod/v4/core';
import { cloneSchema, defOf } from './schema.js';

/** Where a definition holds the schemas of its values, beside `shape` and `getter`. */
export const CHILD_KEYS = [
  'element',
  'rest',
  'valueType',
  'catchall',
  'innerType',
  'in',
  'out',
  'left',
  'right',
  'items',
  'options',
] as const;

/** Copies one node of a schema, with `change` applied to its children and `patch` to the rest. */
export function copySchema<S extends $ZodType>(
  schema: S,
  change: (child: $ZodType) => $ZodType,
  patch: Record<string, unknown> = {},
): S {
  const def = defOf(schema);
  const { shape, getter } = def;
  for (const key of CHILD_KEYS) {
    const child = def[key];
    if (child) patch[key] = Array.isArray(child) ? child.map(change) : change(child);
  }
  // Shapes and lazy schemas can recur without end, so their children are changed on demand.
  if (shape) {
    patch.shape = {};
    for (const key of Reflect.ownKeys(shape)) {
      const get = (): $ZodType => change(shape[key] as $ZodType);
      Object.defineProperty(patch.shape, key, { get, enumerable: true });
    }
  }
  if (getter) patch = { ...patch, getter: () => change(getter()), _cachedInner: undefined };
  if (!Object.keys(patch).length) return schema;
  // By descriptor, because a spread would call a default's getter and keep its one answer.
  const describe = Object.getOwnPropertyDescriptors;
  return cloneSchema(schema, Object.defineProperties({}, { ...describe(def), ...describe(patch) }));
}
