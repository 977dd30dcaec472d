import type { GateSchemaType } from '../../../core/types.js';
import { cut } from '../../../errors/text.js';
import { ANY, declaredKeysOf, fieldOf, isList, typesAt } from '../../../form/field.js';
import { pathOf } from '../../../form/name.js';
import { fieldsOfParsed } from '../../../form/parsed.js';
import type { FormEntries } from '../../../form/tree.js';
import { itemsOf, listOf, type Item, type Part } from './parts.js';
import type { NodeRequest } from './types.js';

// Upload middleware takes a form apart, and this puts it together again. A file that the input
// declares is put back, or else the call fails. It is never dropped silently.

/** The form that middleware has parsed. Files are left out if an `input` hook supplies them. */
export function readUploads(
  request: object,
  schema: GateSchemaType,
  hasHook: boolean,
): FormEntries {
  const items = itemsOf(request);
  const names = items.flatMap(({ name, upload }) => (upload ? name : []));
  const indexed = new Set([...names, ...declaredKeysOf(schema)].map(listNameOf));
  // multer makes the same list of `a=x` and of `a[0]=x`. The schema or a file shows which was sent.
  const isIndexed = (name: string): boolean => {
    const types = typesAt(schema, pathOf(name));
    const takesKeys = types.some(({ type }) => /object|record/.test(type)) && !types.some(isList);
    return takesKeys || indexed.has(pathOf(name).join());
  };

  const parts: object[] = [];
  const wanted = new Map<string, boolean>();
  for (const item of items) {
    const { name, upload } = item;
    if (upload && !wanted.has(name)) wanted.set(name, !hasHook && isWanted(item, schema));
    const value = upload && wanted.get(name) ? toFile(name, upload) : item.value;
    parts.push({ [name]: value });
  }
  const fields = [...fieldsOfParsed(parts, schema, { isIndexed })];
  return fields.map(([name, value]) => [name, isBareBlob(value) ? nameBlob(value) : value]);
}

/** Whether a file belongs in the input. Throws if it does, but its place in a list is unknown. */
function isWanted({ name, upload, apartFrom }: Item, schema: GateSchemaType): boolean {
  const isInMemory = !!(upload?.buffer ?? upload?._buf);
  if (!isDeclared(name, schema, isInMemory ? mayBeFile : isFile)) return false;
  const types = typesAt(schema, pathOf(name));
  const others = valuesAt(apartFrom, name);
  const lists = types.filter(isList);
  // A declared field such as `z.any()` gets a list if its name is repeated. But a single text is
  // taken for what middleware has put in the file's place.
  const isUntyped = types[0] === ANY && isDeclared(name, schema);
  const mayBeList = lists.length > 0 || (isUntyped && lookUp(apartFrom, name).some(Array.isArray));
  const itemTypes = mayBeList ? typesAt(schema, [...pathOf(name), '0']) : [];
  const keepsBlanks = lists.some(({ element }) => {
    const { optional, nullable, types } = fieldOf(element);
    return optional || nullable || !types.every(isFile);
  });
  const isText = (other: unknown): boolean => typeof other === 'string' && (!!other || keepsBlanks);
  if (itemTypes.some(mayBeFile) && others.some(isText)) {
    throw lostFile(name, 'remove the middleware, which loses the order of text and files');
  }
  // Other middleware may have put something in the file's place, such as its URL. But text in a
  // field that takes text or a file may be the client's, so the schema gets both.
  const takesBoth = types.length > 1 && types.some(mayBeFile);
  return others.every((other) => !other || (takesBoth && isText(other)));
}

function toFile(name: string, part: Part): File {
  const bytes = part.buffer ?? part._buf;
  if (!bytes) throw lostFile(name, 'use multer.memoryStorage() or `attachFieldsToBody: true`');
  return new File([bytes], part.originalname ?? part.filename ?? '', { type: part.mimetype ?? '' });
}

function isBareBlob(value: unknown): value is Blob {
  return value instanceof Blob && !(value instanceof File);
}

/** Makes a file of a Blob that middleware has put in the form, as `FormData` would. */
function nameBlob(blob: Blob): File {
  return new File([blob], 'blob', { type: blob.type });
}

/** Throws if an `input` hook has left out a file that the input declares. */
export function assertUploadsIn(input: unknown, request: unknown, schema: GateSchemaType): void {
  if (!isMultipart(request as NodeRequest)) return;
  const uploads = itemsOf(request as NodeRequest).filter(({ upload }) => upload);
  for (const name of new Set(uploads.map((item) => item.name))) {
    // In a form, a missing value can also be null, an empty list or a blank.
    const isLost = isDeclared(name, schema) && !valuesAt(input, name).some(Boolean);
    if (isLost) throw lostFile(name, 'remove the `input` hook');
  }
}

export function isMultipart({ headers }: NodeRequest): boolean {
  return /^\s*multipart\//i.test(String(headers['content-type']));
}

/**
 * Whether a multipart body is only its closing boundary, as an empty `FormData` is. For that,
 * @fastify/multipart sets no `request.body`, just as if other code had consumed the form.
 */
export function isEmptyMultipart({ headers }: NodeRequest): boolean {
  const boundary = /;\s*boundary="?([^";]+)/i.exec(String(headers['content-type']))?.[1];
  return !!boundary && Number(headers['content-length']) <= `\r\n--${boundary}--\r\n`.length;
}

const isFile = ({ type }: { type: string }): boolean => type === 'file';
const mayBeFile = (type: { type: string }): boolean => type === ANY || isFile(type);

/** For the name of a list's item, such as `a[0]`, the path of that list. */
const listNameOf = (name: string): unknown => /^(.*),\d+$/s.exec(pathOf(name).join())?.[1];

/** Whether `in` has a key for a file's name, or a record or catchall whose type passes `test`. */
function isDeclared(name: string, schema: GateSchemaType, test = isFile): boolean {
  const path = pathOf(name);
  if (declaredKeysOf(schema).some((key) => key === name || key === path[0])) return true;
  const places = [path.slice(0, 1), path].flatMap((place) => [place, [...place, '0']]);
  return places.some((place) => typesAt(schema, place).some(test));
}

/** What each spelling of a name holds. multer keeps a name whole, or splits it at its brackets. */
function lookUp(fields: unknown, name: string): unknown[] {
  return [[name], name.match(/[^[\]]+/g) ?? [], pathOf(name)].map((path) =>
    path.reduce((parent, key) => (parent as object)?.[key as never], fields),
  );
}

/** The values under a name, with the items of a list one by one. */
function valuesAt(fields: unknown, name: string): unknown[] {
  return lookUp(fields, name).flatMap((value) => listOf(value ?? []));
}

function lostFile(name: string, remedy: string): TypeError {
  return new TypeError(
    `Upload middleware has taken the file "${cut(name, 100)}", which the input declares: ` +
      `supply it in the \`input\` hook, or ${remedy}`,
  );
}
