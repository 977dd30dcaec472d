import type { $ZodType } from 'zod/v4/core';
import type { RawIssue } from '../zod/schema.js';
import { convert } from './convert.js';
import { fieldOf, UNTYPED, type Field, type FieldType } from './field.js';
import type { FormNode, FormValue } from './tree.js';

// Text that spells no value of its field's type is passed on as text. The schema then refuses it
// in its own words, along with whatever else is wrong. Issues are raised here only for what a
// schema could not see, or would guess at.

export interface Reading {
  path: PropertyKey[];
  issues: RawIssue[];
  /** The absent objects that are being filled in, so that one that holds itself has an end. */
  filling: Set<FieldType>;
}

const INDEX = /^(0|[1-9]\d*)$/;
const NOTHING: FormNode = { values: [] };

const isList = ({ type }: FieldType): boolean =>
  type === 'array' || type === 'set' || type === 'tuple';
const isObject = ({ type }: FieldType): boolean => type === 'object' || type === 'record';
const isBoolean = ({ type, values }: FieldType): boolean =>
  type === 'boolean' || !!values?.every((value) => typeof value === 'boolean');

/** The value that a field has in the form, or undefined when it is missing. */
export function readNode(node: FormNode | undefined, field: Field, reading: Reading): unknown {
  if (!node) return readAbsent(field, reading);
  if (!node.children) return readValues(node, field, reading);
  if (node.values.length) return refuse('Sent both as a value and with fields inside it', reading);

  const list = field.types.find(isList);
  const isRoot = !reading.path.length;
  if ((list ?? (!field.types.length && !isRoot)) && [...node.children.keys()].every(isIndex)) {
    return readRows(node, list, reading);
  }
  return readObject(node, pickObject(node, field), reading);
}

function readAbsent({ optional, nullable, types }: Field, reading: Reading): unknown {
  if (optional) return undefined;
  if (types.some(isBoolean)) return false;
  const list = types.find((type) => type.type === 'array' || type.type === 'set');
  if (list) return collect([], list);
  if (nullable) return null;

  // An object of unticked checkboxes sends nothing. Made anyway, it also has its own fields named
  // in the issues.
  const object = pickObject(NOTHING, { optional, nullable, types });
  if (!object || reading.filling.has(object)) return undefined;
  reading.filling.add(object);
  const value = readObject(NOTHING, object, reading);
  reading.filling.delete(object);
  return value;
}

function readValues(node: FormNode, field: Field, reading: Reading): unknown {
  const { values } = node;
  const isMany = values.length > 1;
  if (!field.types.length) {
    node.isList ||= isMany;
    return node.isList ? values : values[0];
  }
  const list = field.types.find(isList);
  const last = values.at(-1) as FormValue;
  if (list && (isMany || node.isList || !field.types.some((type) => fits(last, type)))) {
    node.isList = true;
    const items = values
      .map((value, index) => readChild({ values: [value] }, index, itemOf(list, index), reading))
      // A spare blank input is no item, unless its place has a meaning.
      .filter((item) => item !== undefined || list.items);
    return items.length || !field.optional ? collect(items, list) : undefined;
  }
  if (isMany && !field.types.some(isBoolean)) {
    return refuse(`Expected one value, but ${values.length} were sent`, reading);
  }
  return typeof last === 'string' ? readText(last, field, reading) : last;
}

function readText(text: string, field: Field, reading: Reading): unknown {
  const { optional, nullable, types } = field;
  let formatted = false;
  for (const type of types) {
    // Tried last, because any text would pass for one here.
    formatted ||= !!type.formatted;
    const value = type.formatted ? undefined : convert(text, type);
    if (value !== undefined) return value;
  }
  if (!text.trim()) {
    if (optional) return undefined;
    if (nullable) return null;
    return formatted ? text : readAbsent(field, reading);
  }
  const guesser = !formatted && types.find(({ coerce }) => coerce);
  return guesser ? refuse(`Invalid input: expected ${guesser.type}`, reading) : text;
}

function readRows(node: FormNode, list: FieldType | undefined, reading: Reading): unknown {
  const sent = [...(node.children?.keys() ?? [])].sort(
    (a, b) => a.length - b.length || (a < b ? -1 : 1),
  );
  // A tuple's own places are fixed. All other gaps are closed, so that no index costs memory.
  const fixed = list?.items?.map((_, index) => String(index)) ?? [];
  node.indexes = [...fixed, ...sent.filter((index) => Number(index) >= fixed.length)];
  const rows = node.indexes.map((index, place) =>
    readChild(node.children?.get(index), place, itemOf(list, place), reading),
  );
  while (list?.items && rows.length && rows.at(-1) === undefined) rows.pop();
  return collect(rows, list);
}

function readObject(node: FormNode, type: FieldType | undefined, reading: Reading): object {
  const result: Record<string, unknown> = {};
  const add = (key: string, schema: $ZodType | undefined): void => {
    const value = readChild(node.children?.get(key), key, schema, reading);
    if (value === undefined) return;
    if (key !== '__proto__') result[key] = value;
    // Assigning this one would set the prototype.
    else Object.defineProperty(result, key, { value, enumerable: true, configurable: true });
  };
  const shape = shapeOf(type);
  for (const key of Object.keys(shape)) add(key, shape[key]);
  for (const key of node.children?.keys() ?? []) {
    if (!Object.hasOwn(shape, key)) add(key, type?.catchall ?? type?.valueType);
  }
  return result;
}

/** The keys that an object must have, as a record keyed by an enum does too. */
function shapeOf(type: FieldType | undefined): Record<string, $ZodType | undefined> {
  if (type?.shape) return type.shape;
  const keys = type?.partial ? [] : fieldOf(type?.keyType).types.flatMap((key) => key.values ?? []);
  return Object.fromEntries(keys.map((key) => [String(key), type?.valueType]));
}

/** The branch whose tags match what was sent, and that knows the most of its names. */
function pickObject(node: FormNode, { types }: Field): FieldType | undefined {
  const objects = types.filter(isObject);
  if (objects.length < 2) return objects[0];
  const score = ({ shape = {}, discriminator }: FieldType): number => {
    let total = 0;
    for (const key of Object.keys(shape)) {
      const sent = node.children?.get(key);
      const text = sent?.values.at(-1);
      const tag = fieldOf(shape[key]);
      const isTag = key === discriminator || (tag.types.length === 1 && !!tag.types[0]?.values);
      const matches = text
        ? tag.types.some((type) => fits(text, type))
        : tag.optional ||
          tag.nullable ||
          tag.types.some((type) => fits('false', type) && isBoolean(type));
      if (isTag && !matches) total -= key === discriminator ? 1e9 : 1e6;
      else if (sent) total++;
    }
    return total;
  };
  const scores = objects.map(score);
  return objects[scores.indexOf(Math.max(...scores))];
}

function readChild(
  node: FormNode | undefined,
  key: PropertyKey,
  schema: $ZodType | undefined,
  reading: Reading,
): unknown {
  reading.path.push(key);
  const field = fieldOf(schema);
  // A strict object's catchall: the field only has to arrive, to be refused.
  const value = readNode(node, field.types[0]?.type === 'never' ? UNTYPED : field, reading);
  reading.path.pop();
  return value;
}

function refuse(message: string, { path, issues }: Reading): undefined {
  issues.push({ code: 'custom', message, path: [...path] });
}

function fits(value: FormValue, type: FieldType): boolean {
  return typeof value === 'string' ? convert(value, type) !== undefined : type.type === 'file';
}

function isIndex(key: string): boolean {
  return INDEX.test(key);
}

function itemOf(list: FieldType | undefined, index: number): $ZodType | undefined {
  return list?.element ?? list?.valueType ?? list?.items?.[index] ?? list?.rest;
}

function collect(items: unknown[], list: FieldType | undefined): unknown {
  return list?.type === 'set' ? new Set(items) : items;
}
