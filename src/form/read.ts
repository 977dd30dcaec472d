import type { $ZodType } from 'zod/v4/core';
import { pickObject } from './branch.js';
import { fits } from './convert.js';
import {
  fieldOf,
  isBoolean,
  isCheckbox,
  isList,
  UNTYPED,
  type Field,
  type FieldType,
} from './field.js';
import {
  childrenOf,
  createNode,
  findChild,
  valuesOf,
  type FormNode,
  type FormValue,
} from './node.js';
import { refuse, type Reading } from './reading.js';
import { hasOnlyIndexes, placeRows } from './rows.js';
import { isAllStripped, strips } from './stripped.js';
import { ABSENT, readText } from './text.js';

const NOTHING = createNode('');

/** The value that a field has in the form, or undefined when it is missing. */
export function readNode(node: FormNode | undefined, field: Field, reading: Reading): unknown {
  if (!node) return readAbsent(field, reading);
  if (node.given) return node.given.value;
  if (node.fault) return refuse(node.fault, reading);
  if (node.value !== undefined) {
    if (!node.childCount) return readValues(node, node.value, field, reading);
    return refuse('Sent both as a value and with fields inside it', reading);
  }

  // A row has its place in the list, whatever it holds.
  const isRow = typeof reading.path.at(-1) === 'number';
  const mayBeMissing = (field.optional || field.nullable) && !isRow;
  if (mayBeMissing && field.types.length && isAllStripped(node, field))
    return readAbsent(field, reading);

  const list = field.types.find(isList);
  const isRoot = !reading.path.length;
  const mayBeList = !!list || (!field.types.length && !isRoot);
  if (mayBeList && hasOnlyIndexes(node)) return readRows(node, list, reading);
  return readObject(node, field.types, reading);
}

function readAbsent({ optional, nullable, types }: Field, reading: Reading): unknown {
  if (optional) return undefined;
  if (types.some(isBoolean)) return false;
  const falseText = types.find(isCheckbox)?.falseText;
  if (falseText !== undefined) return falseText;
  const list = types.find((type) => type.type === 'array' || type.type === 'set');
  if (list) return collect([], list);
  if (nullable) return null;

  // An object of unticked checkboxes sends nothing. Made anyway, it also has its own fields named
  // in the issues.
  const object = pickObject(NOTHING, types);
  if (!object || reading.filling.has(object)) return undefined;
  reading.filling.add(object);
  const value = readObject(NOTHING, [object], reading);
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
    // A spare blank input is no item, unless its place has a meaning.
    const keepsPlaces = !!list.items || (list.type === 'array' && fieldOf(list.element).optional);
    const items: unknown[] = [];
    const issuesBefore = reading.issues.length;
    for (const value of valuesOf(node)) {
      const place = items.length;
      const item = readChild(createNode('', value), place, itemOf(list, place), reading);
      const isRefused = reading.issues.length > issuesBefore;
      if (item !== undefined || keepsPlaces || isRefused) items.push(item);
    }
    return items.length || !field.optional ? collect(items, list) : undefined;
  }
  if (repeated && !field.types.some(isCheckbox)) {
    return refuse(`Expected one value, but ${repeated.length} were sent`, reading);
  }
  const value = typeof last === 'string' ? readText(last, field, reading) : last;
  return value === ABSENT ? readAbsent(field, reading) : value;
}

function readRows(node: FormNode, list: FieldType | undefined, reading: Reading): unknown {
  node.rows = placeRows(node, list, reading);
  if (!node.rows) return undefined;
  const rows = node.rows.map((row, place) => readChild(row, place, itemOf(list, place), reading));
  while (list?.items && rows.length && rows.at(-1) === undefined) rows.pop();
  return collect(rows, list);
}

function readObject(node: FormNode, types: FieldType[], reading: Reading): object {
  const type = pickObject(node, types);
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
  // A discriminator leaves no doubt which branch will parse the value.
  const rivals = type?.discriminator ? [type] : types;
  for (const child of childrenOf(node)) {
    const { key } = child;
    if (Object.hasOwn(shape, key)) continue;
    const { issues } = reading;
    const issuesBefore = issues.length;
    const value = readChild(child, key, others, reading);
    // One that is to be stripped is passed on if it can be, for an adapter's `input` to see.
    if (issues.length > issuesBefore && strips(rivals, key)) issues.length = issuesBefore;
    else assign(result, key, value);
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

function itemOf(list: FieldType | undefined, index: number): $ZodType | undefined {
  return list?.element ?? list?.valueType ?? list?.items?.[index] ?? list?.rest;
}

function collect(items: unknown[], list: FieldType | undefined): unknown {
  return list?.type === 'set' ? new Set(items) : items;
}
