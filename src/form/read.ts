import type { $ZodType } from 'zod/v4/core';
import { fits } from './convert.js';
import { refuseNode, unwantedFieldsOf } from './fallback.js';
import { fieldOf, isBoolean, isCheckbox, isList, takesFields, UNTYPED } from './field.js';
import type { Field, FieldType } from './field.js';
import { refuse, type Reading } from './reading.js';
import { hasOnlyIndexes, orderRows } from './rows.js';
import { ABSENT, readBlank, readText } from './text.js';
import { valuesOf, type FormNode, type FormValue } from './tree.js';

const NOTHING: FormNode = {};

/** The value that a field has in the form, or undefined when it is missing. */
export function readNode(node: FormNode | undefined, field: Field, reading: Reading): unknown {
  if (!node) return readAbsent(field, reading);
  if (node.given) return node.given.value;
  if (node.fault) return refuse(node.fault, reading);
  if (node.rowsWithoutIndex) {
    return refuseNode('A row of a list needs an index in its name', node, field, reading);
  }
  if (node.value !== undefined) {
    if (!node.children) return readValues(node, node.value, field, reading);
    return refuseNode('Sent both as a value and with fields inside it', node, field, reading);
  }

  // A row keeps its place in the list, whatever it holds.
  const isRow = typeof reading.path.at(-1) === 'number';
  const mayBeMissing = (field.optional || field.nullable) && !isRow;
  if (mayBeMissing && field.types.length && isAllStripped(node, field))
    return readAbsent(field, reading);

  const isRoot = !reading.path.length;
  const mayBeList = field.types.some(isList) || (!field.types.length && !isRoot);
  if (mayBeList && hasOnlyIndexes(node)) return readRows(node, field, reading);
  return unwantedFieldsOf(node, field, reading) ?? readObject(node, field.types, reading);
}

function readAbsent({ optional, nullable, types }: Field, reading: Reading): unknown {
  if (optional) return undefined;
  if (types.some(isBoolean)) return false;
  const falseText = types.find(isCheckbox)?.falseText;
  if (falseText !== undefined) return falseText;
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

function readValues(node: FormNode, last: FormValue, field: Field, reading: Reading): unknown {
  const { repeated } = node;
  if (!field.types.length) {
    node.isList ||= !!repeated;
    return node.isList ? valuesOf(node) : last;
  }
  const list = field.types.find(isList);
  if (list && (repeated || node.isList || !field.types.some((type) => fits(last, type)))) {
    node.isList = true;
    // A blank input is dropped from the list, unless its position matters.
    const keepsPlaces = !!list.items || (list.type === 'array' && fieldOf(list.element).optional);
    const items: unknown[] = [];
    const issuesBefore = reading.issues.length;
    for (const value of valuesOf(node)) {
      const place = items.length;
      const item = readChild({ value }, place, itemOf(list, place), reading);
      const isRefused = reading.issues.length > issuesBefore;
      if (item !== undefined || keepsPlaces || isRefused) items.push(item);
    }
    return items.length || !field.optional ? collect(items, list) : readBlank(field);
  }
  if (repeated && !field.types.some(isCheckbox)) {
    return refuseNode(`Expected one value, but ${repeated.length} were sent`, node, field, reading);
  }
  const value = typeof last === 'string' ? readText(last, field, reading) : last;
  return value === ABSENT ? readAbsent(field, reading) : value;
}

function readRows(node: FormNode, field: Field, reading: Reading): unknown {
  const list = field.types.find(isList);
  const keys = orderRows(node, list, reading);
  if (!keys) {
    const message = `An index is too high: the limit is ${reading.maxFields} fields`;
    return refuseNode(message, node, field, reading);
  }
  node.rowKeys = keys;
  const rows = keys.map((key, place) =>
    readChild(node.children?.get(key), place, itemOf(list, place), reading),
  );
  while (list?.items && rows.length && rows.at(-1) === undefined) rows.pop();
  return collect(rows, list);
}

function readObject(node: FormNode, types: FieldType[], reading: Reading): object {
  const type = pickObject(node, types);
  const result = {};
  const shape = shapeOf(type);
  let unread = node.children?.size ?? 0;
  for (const key of Object.keys(shape)) {
    const child = node.children?.get(key);
    if (child) unread--;
    assign(result, key, readChild(child, key, shape[key], reading));
  }
  if (!unread) return result;
  const others = type?.catchall ?? type?.valueType;
  // With a discriminator, only this branch will parse the value.
  const branches = type?.discriminator ? [type] : types;
  for (const [key, child] of node.children ?? []) {
    if (Object.hasOwn(shape, key)) continue;
    const { issues } = reading;
    const issuesBefore = issues.length;
    const value = readChild(child, key, others, reading);
    // A key that the schema strips causes no issue. It is kept if valid, for the `input` hook.
    if (issues.length > issuesBefore && strips(branches, key)) issues.length = issuesBefore;
    else assign(result, key, value);
  }
  return result;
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
  const { hasFallback } = reading;
  if (field.hasFallback) reading.hasFallback = true;
  // An unknown key of a strict object is passed on unconverted, so that the schema refuses it.
  const value = readNode(node, field.types[0]?.type === 'never' ? UNTYPED : field, reading);
  reading.hasFallback = hasFallback;
  reading.path.pop();
  return value;
}

function itemOf(list: FieldType | undefined, index: number): $ZodType | undefined {
  return list?.element ?? list?.valueType ?? list?.items?.[index] ?? list?.rest;
}

function collect(items: unknown[], list: FieldType | undefined): unknown {
  return list?.type === 'set' ? new Set(items) : items;
}

/** Picks the object type that best matches the nested fields that were sent. */
function pickObject(node: FormNode, types: FieldType[]): FieldType | undefined {
  let best: FieldType | undefined;
  let bestScore = -Infinity;
  for (const type of types) {
    if (!takesFields(type)) continue;
    if (types.length === 1) return type;
    const points = score(node, type);
    if (points > bestScore) [best, bestScore] = [type, points];
  }
  return best;
}

// A wrong discriminator counts most, then a wrong literal, then the number of known names.
function score(node: FormNode, { shape = {}, discriminator }: FieldType): number {
  let total = 0;
  for (const key of Object.keys(shape)) {
    const sent = node.children?.get(key);
    const field = fieldOf(shape[key]);
    if (key === discriminator && !matches(sent, field)) total -= 1e9;
    else if (field.types[0]?.values && !matches(sent, field)) total -= 1e6;
    else if (sent) total++;
  }
  return total;
}

function matches(sent: FormNode | undefined, { optional, nullable, types }: Field): boolean {
  const value = sent?.value;
  if (value) return types.some((type) => fits(value, type));
  // An unticked checkbox sends nothing.
  return optional || nullable || types.some((type) => isBoolean(type) && fits('false', type));
}

/** Whether all these object types strip a key, such as a tracking parameter. */
function strips(types: FieldType[], key: string): boolean {
  const objects = types.filter(takesFields);
  const isStripping = ({ shape, catchall, valueType, isOpen }: FieldType): boolean =>
    !!shape && !catchall && !valueType && !isOpen && !Object.hasOwn(shape, key);
  return objects.length > 0 && objects.every(isStripping);
}

/** Whether the schema strips everything under a name, which then counts as not sent. */
function isAllStripped(node: FormNode, { types }: Field): boolean {
  const hasValue = node.value !== undefined || node.fault || node.rowsWithoutIndex || node.given;
  if (hasValue || types.some(isList)) return false;
  return [...(node.children ?? [])].every(([key, child]) => {
    const owners = types.filter(({ shape }) => shape && Object.hasOwn(shape, key));
    const others = types.filter((type) => !owners.includes(type));
    if (!owners.length) return strips(types, key);
    if (others.some(({ catchall, valueType }) => catchall ?? valueType)) return false;
    return owners.every(({ shape }) => isAllStripped(child, fieldOf(shape?.[key])));
  });
}
