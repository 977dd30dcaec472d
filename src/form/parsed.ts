import { util, type $ZodCheck, type $ZodType } from 'zod/v4/core';
import { defOf } from '../zod/schema.js';
import { schemaUnder } from './declared.js';
import { limitsOf, wholeKeysOf } from './decode.js';
import { fieldOf, type Field, type FieldType } from './field.js';
import { flatten, type FlattenRules } from './flatten.js';
import { isPastDepth, pathOf } from './name.js';
import { buildTree, Given, type FormEntries, type FormEntry, type FormNode } from './tree.js';

// A body parser makes only text and files, but other middleware may add any value to a form, as in
// `req.body.meta = JSON.parse(req.body.meta)`. Such a value goes to the schema unchanged if its
// field is of that type. Otherwise a number or a boolean is read as text, so that it still fills a
// `z.string()`, and `null`, a date or an empty list counts as not sent.
//
// Inside `z.any()` and `z.unknown()`, every such value is passed on, even an empty object. Under a
// preprocess, or in an untyped field before a `.pipe()`, none is. The schema checks a value that it
// gets, so it refuses an invalid date, and does not replace `null` or `[]` with its `.default()`.

/**
 * A faster `fieldsOfParsed` for the usual form, which holds only text and is within the limits. Such
 * a form needs no look at the schema's fields. For any other form, it gives `undefined`.
 */
export function fieldsOfText(parsed: unknown, schema: $ZodType): FormEntries | undefined {
  const { maxFields, maxDepth } = limitsOf(schema);
  const mayBeGiven = (value: unknown, name: string): boolean =>
    isPastDepth(name, maxDepth) || (typeof value !== 'string' && !childrenOf(value).length);
  const entries: FormEntry[] = [];
  for (const entry of flatten(parsed, { isGiven: mayBeGiven })) {
    if (entry[1] instanceof Given || entries.length >= maxFields) return undefined;
    entries.push(entry);
  }
  return entries;
}

/**
 * The fields of a form that middleware has parsed.
 *
 * @param parts objects with values by name. There are several if a name has both text and files.
 */
export function fieldsOfParsed(
  parts: unknown[],
  schema: $ZodType,
  { isIndexed }: Pick<FlattenRules, 'isIndexed'> = {},
): FormEntries {
  const limits = limitsOf(schema);
  const isGiven = (value: unknown, name: string): boolean => {
    // Past the limit, a value is not opened, and its name gets the issue.
    if (isPastDepth(name, limits.maxDepth)) return true;
    if (isTextOrFile(value)) return false;
    const fields = fieldsAt(schema, pathOf(name));
    return fields.length > 0 && fields.every((field) => takesUnchanged(field, value));
  };
  const entries: FormEntry[] = [];
  // `buildTree` stops this at the form's limits, which matters for a circular value.
  function* collectEntries(): FormEntries {
    for (const part of parts) {
      for (const [name, value] of flatten(part, { isGiven, isIndexed })) {
        entries.push([name, value]);
        // As text, so that the tree shows whether its name is repeated.
        yield [name, value instanceof Given ? '' : value];
      }
    }
  }
  const { root, limitIssue } = buildTree(collectEntries(), wholeKeysOf(schema), limits);
  // These are not all the entries, but their names give the same issue when they are decoded.
  if (limitIssue) return entries.map(([name]) => [name, '']);

  // A given value would hide whatever else has its name, such as the file for which `null` stands.
  return entries.flatMap(([name, value]) => {
    const wouldHide = value instanceof Given && isShared(root, pathOf(name));
    return wouldHide ? [...flatten(value.value, { isIndexed }, name)] : [[name, value] as const];
  });
}

/** The fields under a path of keys: one for each branch of a union that has that path. */
function fieldsAt(schema: $ZodType, path: string[]): Field[] {
  let fields = [fieldOf(schema)];
  let isInsidePipe = false;
  for (const key of path) {
    isInsidePipe ||= fields.some((field) => field.isPiped);
    fields = [...new Set(fields.flatMap((field) => fieldsUnder(field, key)))];
  }
  // In `z.looseObject({}).pipe(B)`, the fields do not take anything: `B` may expect text.
  return isInsidePipe ? fields.map((field) => ({ ...field, isAny: false })) : fields;
}

function fieldsUnder(field: Field, key: string): Field[] {
  // Whatever is inside an untyped field, such as `z.any()` or a preprocess, is treated like it.
  if (!field.types.length) return [field];
  return field.types.flatMap((type) => schemaUnder(type, key) ?? []).map(fieldOf);
}

function takesUnchanged({ isAny, nullable, types }: Field, value: unknown): boolean {
  // multer makes a list with gaps for `a[999999999]`, which the handler should not have to walk.
  if (isAny) return holdsMoreThanText(value) && !hasGaps(value);
  if (value === null) return nullable;
  return types.some((type) => isOfType(value, type));
}

/** A list with items, or an object, is never taken whole: each value inside it is judged apart. */
function isOfType(value: unknown, { type, values, checks = [] }: FieldType): boolean {
  if (value instanceof Date) return type === 'date';
  // Middleware such as `req.files.map(…)` gives `[]` for an optional `.min(1)` that was not sent.
  if (Array.isArray(value)) return type === 'array' && !value.length && !checks.some(needsItems);
  if (typeof value === 'object') return false;
  return type === typeof value || !!values?.includes(value);
}

function needsItems(check: $ZodCheck): boolean {
  const { minimum, length } = defOf(check);
  return (minimum ?? length ?? 0) > 0;
}

/** `undefined` counts too, because it only means that nothing was sent. */
function isTextOrFile(value: unknown): boolean {
  return value === undefined || typeof value === 'string' || value instanceof Blob;
}

/** Whether a value is, or has inside it, something that a body parser would not make. */
function holdsMoreThanText(value: unknown): boolean {
  if (isTextOrFile(value)) return false;
  const children = childrenOf(value);
  return !children.length || children.some(holdsMoreThanText);
}

function hasGaps(value: unknown): boolean {
  const children = childrenOf(value);
  return (Array.isArray(value) && value.length !== children.length) || children.some(hasGaps);
}

function childrenOf(value: unknown): unknown[] {
  return Array.isArray(value) || util.isPlainObject(value) ? Object.values(value) : [];
}

/** Whether a value is not alone at its path: the name is repeated, or has other names under it. */
function isShared(root: FormNode, path: string[]): boolean {
  let node: FormNode | undefined = root;
  for (const key of path) node = node?.children?.get(key);
  return !node || !!(node.repeated ?? node.children ?? node.rowsWithoutIndex);
}
