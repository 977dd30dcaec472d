import type { $ZodType } from 'zod/v4/core';
import { createPlaceTest } from './blanks.js';
import { fits } from './convert.js';
import { refuseNode, unwantedFieldsOf } from './fallback.js';
import {
  fieldOf,
  isBoolean,
  isCheckbox,
  isList,
  UNTYPED,
  type Field,
  type FieldType,
} from './field.js';
import { pickObject } from './pick-object.js';
import { addCause, refuse, type Reading } from './reading.js';
import { hasOnlyIndexes, orderRows } from './rows.js';
import { isAllStripped, strips } from './stripped.js';
import { ABSENT, readBlank, readText } from './text.js';
import { valuesOf, type FormNode, type FormValue } from './tree.js';

const NOTHING: FormNode = {};
const NO_CHILDREN: ReadonlyMap<string, FormNode> = new Map();

/** The value that a field has in the form, or undefined when it is missing. */
export function readNode(node: FormNode | undefined, field: Field, reading: Reading): unknown {
  if (!node) return readAbsent(field, reading);
  if (node.given) return node.given.value;
  if (node.fault) return refuse(node.fault, reading);
  if (node.rowsWithoutIndex) {
    return refuseNode('A row of a list needs an index in its name', node, field, reading);
  }
  if (node.value === undefined) return readNested(node, field, reading);
  if (node.children) {
    return refuseNode('Sent both as a value and with fields inside it', node, field, reading);
  }
  return readValues(node, node.value, field, reading);
}

/** Reads a name that has only fields inside it, as a list of rows or as an object. */
function readNested(node: FormNode, field: Field, reading: Reading): unknown {
  const { optional, nullable, types } = field;
  // A row keeps its place in the list, whatever it holds.
  const isRow = typeof reading.path.at(-1) === 'number';
  const mayBeMissing = (optional || nullable) && !isRow && types.length > 0;
  if (mayBeMissing && isAllStripped(node, field)) return readAbsent(field, reading);

  const isRoot = !reading.path.length;
  const mayBeList = types.length ? types.some(isList) : !isRoot;
  if (mayBeList && hasOnlyIndexes(node)) return readRows(node, field, reading);
  return unwantedFieldsOf(node, field, reading) ?? readObject(node, types, reading);
}

function readAbsent(field: Field, reading: Reading): unknown {
  const { optional, nullable, types } = field;
  if (optional) return undefined;
  if (types.some(isCheckbox)) return readAbsentBoolean(field, reading);
  const list = types.find((type) => type.type === 'array' || type.type === 'set');
  if (list) return collect([], list);
  if (nullable) return null;

  // Unticked checkboxes send nothing, so the object is made anyway. The issues then name its fields.
  const object = pickObject(NOTHING, types);
  if (!object || reading.filling.includes(object)) return undefined;
  reading.filling.push(object);
  const value = readObject(NOTHING, [object], reading);
  reading.filling.pop();
  return value;
}

function readAbsentBoolean({ nullable, types }: Field, reading: Reading): unknown {
  // In a form, it is a checkbox that was not ticked.
  if (!reading.isQuery) return types.some(isBoolean) ? false : types.find(isCheckbox)?.falseText;
  if (nullable) return null;
  addCause('Required: send true or false, or give this field .default(false)', reading);
  return undefined;
}

/** Reads a name that has one value or several, of which `last` came last. */
function readValues(node: FormNode, last: FormValue, field: Field, reading: Reading): unknown {
  if (!isReadAsList(node, last, field)) return readSingle(node, last, field, reading);
  reading.layout.lists.add(node);
  const list = field.types.find(isList);
  return list ? readList(node, list, field, reading) : valuesOf(node);
}

function isReadAsList(node: FormNode, last: FormValue, { types }: Field): boolean {
  const isSentAsList = !!node.repeated || !!node.isList;
  if (!types.length) return isSentAsList;
  // In a union of a list and a single value, one value is single if it fits.
  return types.some(isList) && (isSentAsList || !types.some((type) => fits(last, type)));
}

function readSingle(node: FormNode, last: FormValue, field: Field, reading: Reading): unknown {
  if (!field.types.length) return last;
  // A checkbox may come after a hidden field of the same name, and the last value counts.
  if (node.repeated && !field.types.some(isCheckbox)) {
    const message = `Expected one value, but ${node.repeated.length} were sent`;
    return refuseNode(message, node, field, reading);
  }
  const value = typeof last === 'string' ? readText(last, field, reading) : last;
  return value === ABSENT ? readAbsent(field, reading) : value;
}

function readList(node: FormNode, list: FieldType, field: Field, reading: Reading): unknown {
  const keepsPlace = createPlaceTest(node, list, field);
  const items: unknown[] = [];
  const issuesBefore = reading.issues.length;
  for (const [index, value] of valuesOf(node).entries()) {
    const place = items.length;
    const item = readChild({ value }, place, itemOf(list, place), reading);
    const isRefused = reading.issues.length > issuesBefore;
    if (item !== undefined || keepsPlace(index) || isRefused) items.push(item);
  }
  return items.length || !field.optional ? collect(items, list) : readBlank(field);
}

function readRows(node: FormNode, field: Field, reading: Reading): unknown {
  const list = field.types.find(isList);
  const keys = orderRows(node, list, reading);
  if (!keys) {
    const message = `An index is too high: the limit is ${reading.maxFields} fields`;
    return refuseNode(message, node, field, reading);
  }
  reading.layout.rowKeys.set(node, keys);
  const rows = keys.map((key, place) =>
    readChild(node.children?.get(key), place, itemOf(list, place), reading),
  );
  // The optional items at the end of a tuple are left out.
  while (list?.items && rows.length && rows.at(-1) === undefined) rows.pop();
  return collect(rows, list);
}

function readObject(node: FormNode, types: FieldType[], reading: Reading): object {
  const type = pickObject(node, types);
  const result = {};
  const shape = shapeOf(type);
  const { children = NO_CHILDREN } = node;
  let unread = children.size;
  for (const key of Object.keys(shape)) {
    const child = children.get(key);
    if (child) unread--;
    assign(result, key, readChild(child, key, shape[key], reading));
  }
  // Usually every key is declared. Looking for others would slow down a form with many rows.
  if (unread === 0) return result;

  // With a discriminator, only this branch will parse the value.
  const branches = type?.discriminator ? [type] : types;
  for (const [key, child] of children) {
    if (Object.hasOwn(shape, key)) continue;
    assign(result, key, readUndeclared(child, key, type, branches, reading));
  }
  return result;
}

/** A key that the schema strips causes no issue. It is kept if valid, for the `input` hook. */
function readUndeclared(
  node: FormNode,
  key: string,
  object: FieldType | undefined,
  branches: FieldType[],
  reading: Reading,
): unknown {
  const { issues } = reading;
  const issuesBefore = issues.length;
  const value = readChild(node, key, object?.catchall ?? object?.valueType, reading);
  if (issues.length === issuesBefore || !strips(branches, key)) return value;
  issues.length = issuesBefore;
  return undefined;
}

function assign(target: Record<string, unknown>, key: string, value: unknown): void {
  if (value === undefined) return;
  if (key !== '__proto__') target[key] = value;
  // Assigning `__proto__` would set the prototype.
  else Object.defineProperty(target, key, { value, enumerable: true, configurable: true });
}

/** The declared keys of an object, or of a record whose keys are an enum. */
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
  reading.fields.push(field);
  // An unknown key of a strict object is passed on unconverted, so that the schema refuses it.
  const value = readNode(node, field.types[0]?.type === 'never' ? UNTYPED : field, reading);
  reading.fields.pop();
  reading.path.pop();
  return value;
}

function itemOf(list: FieldType | undefined, index: number): $ZodType | undefined {
  return list?.element ?? list?.valueType ?? list?.items?.[index] ?? list?.rest;
}

function collect(items: unknown[], list: FieldType | undefined): unknown {
  return list?.type === 'set' ? new Set(items) : items;
}
