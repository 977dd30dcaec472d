import type { $ZodType } from 'zod/v4/core';
import type { RawIssue } from '../zod/schema.js';
import { pickObject } from './branch.js';
import { convert, fits } from './convert.js';
import { fieldOf, isBoolean, UNTYPED, type Field, type FieldType } from './field.js';
import {
  childrenOf,
  createNode,
  findChild,
  valuesOf,
  type FormNode,
  type FormValue,
} from './node.js';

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
const NOTHING = createNode('');

const isList = ({ type }: FieldType): boolean =>
  type === 'array' || type === 'set' || type === 'tuple';

/** The value that a field has in the form, or undefined when it is missing. */
export function readNode(node: FormNode | undefined, field: Field, reading: Reading): unknown {
  if (!node) return readAbsent(field, reading);
  if (node.value !== undefined) {
    if (!node.childCount) return readValues(node, node.value, field, reading);
    return refuse('Sent both as a value and with fields inside it', reading);
  }

  const list = field.types.find(isList);
  const isRoot = !reading.path.length;
  const mayBeList = !!list || (!field.types.length && !isRoot);
  if (mayBeList && childrenOf(node).every(({ key }) => INDEX.test(key))) {
    return readRows(node, list, reading);
  }
  return readObject(node, pickObject(node, field.types), reading);
}

function readAbsent({ optional, nullable, types }: Field, reading: Reading): unknown {
  if (optional) return undefined;
  if (types.some(isBoolean)) return false;
  const list = types.find((type) => type.type === 'array' || type.type === 'set');
  if (list) return collect([], list);
  if (nullable) return null;

  // An object of unticked checkboxes sends nothing. Made anyway, it also has its own fields named
  // in the issues.
  const object = pickObject(NOTHING, types);
  if (!object || reading.filling.has(object)) return undefined;
  reading.filling.add(object);
  const value = readObject(NOTHING, object, reading);
  reading.filling.delete(object);
  return value;
}

function readValues(node: FormNode, last: FormValue, field: Field, reading: Reading): unknown {
  const { repeated } = node;
  if (!field.types.length) {
    node.isList ||= !!repeated;
    return node.isList ? valuesOf(node) : last;
  }
  const list = field.types.find(isList);
  if (list && (repeated || node.isList || !field.types.some((type) => fits(last, type)))) {
    node.isList = true;
    const items = valuesOf(node)
      .map((value, index) => readChild(createNode('', value), index, itemOf(list, index), reading))
      // A spare blank input is no item, unless its place has a meaning.
      .filter((item) => item !== undefined || list.items);
    return items.length || !field.optional ? collect(items, list) : undefined;
  }
  if (repeated && !field.types.some(isBoolean)) {
    return refuse(`Expected one value, but ${repeated.length} were sent`, reading);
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
  const sent = childrenOf(node).sort(
    ({ key: a }, { key: b }) => a.length - b.length || (a < b ? -1 : 1),
  );
  // A tuple's own places are fixed. All other gaps are closed, so that no index costs memory.
  const fixed = list?.items?.map((_, index) => findChild(node, String(index)));
  node.rows = fixed ? [...fixed, ...sent.filter(({ key }) => Number(key) >= fixed.length)] : sent;
  const rows = node.rows.map((row, place) => readChild(row, place, itemOf(list, place), reading));
  while (list?.items && rows.length && rows.at(-1) === undefined) rows.pop();
  return collect(rows, list);
}

function readObject(node: FormNode, type: FieldType | undefined, reading: Reading): object {
  const result = {};
  const shape = shapeOf(type);
  let unread = node.childCount;
  for (const key of Object.keys(shape)) {
    const child = findChild(node, key);
    if (child) unread--;
    assign(result, key, readChild(child, key, shape[key], reading));
  }
  if (!unread) return result;
  const others = type?.catchall ?? type?.valueType;
  for (const child of childrenOf(node)) {
    const { key } = child;
    if (!Object.hasOwn(shape, key)) assign(result, key, readChild(child, key, others, reading));
  }
  return result;
}

function assign(target: Record<string, unknown>, key: string, value: unknown): void {
  if (value === undefined) return;
  if (key !== '__proto__') target[key] = value;
  // Assigning this one would set the prototype.
  else Object.defineProperty(target, key, { value, enumerable: true, configurable: true });
}

/** The keys that an object must have, as a record keyed by an enum does too. */
function shapeOf(type: FieldType | undefined): Record<string, $ZodType | undefined> {
  if (type?.shape) return type.shape;
  const keys = type?.partial ? [] : fieldOf(type?.keyType).types.flatMap((key) => key.values ?? []);
  return Object.fromEntries(keys.map((key) => [String(key), type?.valueType]));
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

function itemOf(list: FieldType | undefined, index: number): $ZodType | undefined {
  return list?.element ?? list?.valueType ?? list?.items?.[index] ?? list?.rest;
}

function collect(items: unknown[], list: FieldType | undefined): unknown {
  return list?.type === 'set' ? new Set(items) : items;
}
