import type { $ZodType } from 'zod/v4/core';
import { isList, listsOf } from './lists.js';
import { classOf } from './purity.js';
import { defOf } from './schema.js';
import { innerSchemasOf, oncePerSchema } from './walk.js';

// Counting all of a value can cost more than Zod's parse, which reads only what the schema declares.
// For the usual schema, the lengths of its lists already show that a value is not large.

/** How much of a value a schema can read. */
export interface Reach {
  /** The most values that it reads, apart from those below. */
  values: number;
  /** Whether it may read all of the value, as a record does. */
  readsAll?: boolean;
  /** For an array, its items. */
  items?: Reach;
  /** For an object, the fields that have a list in them. */
  fields?: [key: string, reach: Reach][];
}

/** The kinds of schema that give their inner schema the value unchanged, or nothing. */
const WRAPPERS = new Set(['optional', 'nullable', 'nonoptional', 'readonly', 'default', 'catch']);

const UNKNOWN: Reach = { values: 0, readsAll: true };

export const reachOf = /* @__PURE__ */ oncePerSchema((root): Reach => {
  const { hasList, isRecursive } = listsOf(root);

  const describe = oncePerSchema((schema): Reach => {
    const def = defOf(schema);
    if (!hasList(schema)) return { values: 1 + sumOf(innerSchemasOf(def).map(describe)) };
    if (classOf(schema) === undefined) return UNKNOWN;
    if (def.element) return { values: 1, items: describe(def.element) };
    if (def.shape && !isList(schema)) return describeObject(def.shape);
    const inner = WRAPPERS.has(def.type) ? def.innerType : startOfPipe(def.in, def.out);
    return inner ? describe(inner) : UNKNOWN;
  });

  function describeObject(shape: Record<PropertyKey, $ZodType>): Reach {
    const fields = Object.entries(shape);
    const withoutList = fields.filter(([, field]) => !hasList(field));
    const withList = fields.filter(([, field]) => hasList(field));
    return {
      values: 1 + sumOf(withoutList.map(([, field]) => describe(field))),
      fields: withList.map(([key, field]) => [key, describe(field)]),
    };
  }

  /** A list at the end of a pipe may get any value. */
  function startOfPipe(start?: $ZodType, end?: $ZodType): $ZodType | undefined {
    return end && !hasList(end) ? start : undefined;
  }

  return isRecursive ? UNKNOWN : describe(root);
});

function sumOf(reaches: Reach[]): number {
  return reaches.reduce((sum, { values }) => sum + values, 0);
}
