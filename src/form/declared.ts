import type { $ZodType } from 'zod/v4/core';
import { defOf } from '../zod/schema.js';
import { fieldOf, type FieldType } from './field.js';

// Finds what a schema declares under a name. Unlike `fieldOf`, this looks behind a preprocess,
// because a route parameter or an upload must reach the schema even if it is not converted.

/** Stands for a schema that may accept anything, such as `z.unknown()` or `z.instanceof()`. */
export const ANY: FieldType = { type: 'any' };

/** The keys of the objects that a schema accepts. */
export function declaredKeysOf(schema: $ZodType): string[] {
  return declaredTypesOf(schema).flatMap(({ shape = {} }) => Object.keys(shape));
}

/** What a schema accepts under a path of keys. It is empty if the schema has no such path. */
export function typesAt(schema: $ZodType, path: string[]): FieldType[] {
  let types = typesOf(schema);
  for (const key of path) types = [...new Set(types.flatMap((type) => typesUnder(type, key)))];
  return types;
}

/** The schema for one key of an object, a record or a list. */
export function schemaUnder(type: FieldType, key: string): $ZodType | undefined {
  const { shape = {}, items, element, rest, valueType, catchall } = type;
  if (Object.hasOwn(shape, key)) return shape[key];
  return items?.[Number(key)] ?? element ?? rest ?? valueType ?? catchall;
}

function typesUnder(type: FieldType, key: string): FieldType[] {
  if (type === ANY) return [ANY];
  const child = schemaUnder(type, key);
  return child ? typesOf(child) : [];
}

function typesOf(schema: $ZodType): FieldType[] {
  const types = declaredTypesOf(schema);
  const mayAcceptAnything = !types.length || types[0]?.isOpen;
  return mayAcceptAnything ? [...types, ANY] : types;
}

function declaredTypesOf(schema: $ZodType | undefined): FieldType[] {
  const { types } = fieldOf(schema);
  if (types.length || !schema) return types;
  const { innerType, in: start, out } = defOf(schema);
  return [innerType, start, out].flatMap(declaredTypesOf);
}
