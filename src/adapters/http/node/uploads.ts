import type { GateSchemaType } from '../../../core/types.js';
import { cut } from '../../../errors/text.js';
import { ANY, declaredKeysOf, isList, typesAt, type FieldType } from '../../../form/field.js';
import { flatten } from '../../../form/flatten.js';
import { splitName } from '../../../form/name.js';
import { itemsOf, listOf, type Item } from './parts.js';
import type { NodeRequest } from './types.js';

// Upload middleware takes a form apart, and this puts it together again. A file that the input
// declares is put back, or else the call fails. It is never dropped silently.

/** The form that middleware has parsed. Files are left out if an `input` hook supplies them. */
export function readUploads(request: object, schema: GateSchemaType, hasHook: boolean): FormData {
  const items = itemsOf(request);
  const uploads = items.filter(({ upload }) => upload);
  const parents = new Set(uploads.map(({ name }) => pathOf(name).slice(0, -1).join()));
  // multer makes the same list of `a=x` and of `a[0]=x`. The schema or a file shows which was sent.
  const isIndexed = (name: string): boolean => {
    const types = typesAt(schema, pathOf(name));
    const takesKeys = types.some(({ type }) => /object|record/.test(type)) && !types.some(isList);
    return takesKeys || parents.has(pathOf(name).join());
  };

  const form = new FormData();
  for (const item of items) {
    const value = item.upload && !hasHook ? toFile(item, schema) : item.value;
    for (const [name, each] of flatten({ [item.name]: value }, { isIndexed })) {
      form.append(name, each as string | File);
    }
  }
  return form;
}

/** The file for an upload, or `undefined` if it is not for the gate. */
function toFile({ name, upload = {}, apartFrom }: Item, schema: GateSchemaType): File | undefined {
  const bytes = upload.buffer ?? upload._buf;
  const types = typesAt(schema, pathOf(name));
  const mayBeList = types.some((type) => type === ANY || isList(type));
  const itemTypes = mayBeList ? typesAt(schema, [...pathOf(name), '0']) : [];
  const takesFile = [...types, ...itemTypes].some((type) => type === ANY || isFile(type));
  if (!isDeclared(name, schema) && !(bytes && takesFile)) return undefined;

  const others = valuesAt(apartFrom, name);
  // Other middleware may have put something in the file's place, such as its URL.
  if (others.some((other) => other && (!takesFile || typeof other !== 'string'))) return undefined;
  if (!bytes) throw lostFile(name, 'use multer.memoryStorage() or `attachFieldsToBody: true`');
  // A list of files drops a blank. Any other text would have to keep its place among the files.
  if (mayBeList && others.some((text) => text || !itemTypes.every(isFile))) {
    throw lostFile(name, 'remove the middleware, which loses the order of text and files');
  }
  const type = upload.mimetype ?? '';
  return new File([bytes], upload.originalname ?? upload.filename ?? '', { type });
}

/** Throws if an `input` hook has left out a file that the input declares. */
export function assertUploadsIn(input: unknown, request: unknown, schema: GateSchemaType): void {
  if (!isMultipart(request as NodeRequest)) return;
  for (const { name, upload } of itemsOf(request as NodeRequest)) {
    // In a form, a missing value can also be null, an empty list or a blank.
    const isLost = upload && isDeclared(name, schema) && !valuesAt(input, name).some(Boolean);
    if (isLost) throw lostFile(name, 'remove the `input` hook');
  }
}

export function isMultipart({ headers }: NodeRequest): boolean {
  return /^\s*multipart\//i.test(String(headers['content-type']));
}

const isFile = ({ type }: FieldType): boolean => type === 'file';
const pathOf = (name: string): string[] => splitName(name).filter(Boolean);

function isDeclared(name: string, schema: GateSchemaType): boolean {
  const path = pathOf(name);
  if (declaredKeysOf(schema).some((key) => key === name || key === path[0])) return true;
  return [...typesAt(schema, path), ...typesAt(schema, [...path, '0'])].some(isFile);
}

/** The values under a name. multer keeps a name whole, or splits it only at its brackets. */
function valuesAt(fields: unknown, name: string): unknown[] {
  return [[name], name.match(/[^[\]]+/g) ?? [], pathOf(name)]
    .map((path) => path.reduce((parent, key) => (parent as object)?.[key as never], fields))
    .flatMap((value) => listOf(value ?? []));
}

function lostFile(name: string, remedy: string): TypeError {
  return new TypeError(
    `Upload middleware has taken the file "${cut(name, 100)}", which the input declares: ` +
      `supply it in the \`input\` hook, or ${remedy}`,
  );
}
