import type { GateSchemaType } from '../../../core/types.js';
import { cut } from '../../../errors/text.js';
import { ANY, declaredKeysOf, isList, typesAt, type FieldType } from '../../../form/field.js';
import { flatten } from '../../../form/flatten.js';
import { splitName } from '../../../form/name.js';
import { itemsOf, listOf } from './parts.js';
import type { NodeRequest } from './types.js';

// Upload middleware takes a form apart, and this puts it together again. A file that the input
// declares is put back, or else the call fails. It is never dropped silently.

/** The form that middleware has parsed. Files are left out if an `input` hook supplies them. */
export function readUploads(request: object, schema: GateSchemaType, hasHook: boolean): FormData {
  const items = itemsOf(request);
  const parents = new Set(
    items.map(({ name, upload }) => upload && pathOf(name).slice(0, -1).join()),
  );
  // multer makes the same list of `a=x` and of `a[0]=x`. The schema or a file shows which was sent.
  const isIndexed = (name: string): boolean => {
    const types = typesAt(schema, pathOf(name));
    const takesKeys = types.some(({ type }) => /object|record/.test(type)) && !types.some(isList);
    return takesKeys || parents.has(pathOf(name).join());
  };

  const form = new FormData();
  const texts = new Map<string, unknown>();
  for (const { name, value, upload, isApart } of items) {
    for (const [field, text] of flatten({ [name]: value }, { isIndexed })) {
      form.append(field, text as string);
      if (!texts.get(pathOf(field).join())) texts.set(pathOf(field).join(), text);
    }
    if (!upload || hasHook) continue;
    const bytes = upload.buffer ?? upload._buf;
    const { path, isDeclared, types, itemTypes } = describeField(schema, name);
    const takesFile = [...types, ...itemTypes].some((type) => type === ANY || isFile(type));
    if (!isDeclared && !(bytes && takesFile)) continue;
    // Other middleware may have put something in the file's place, such as its URL.
    const others = isApart ? valuesAt((request as { body?: unknown }).body, path) : [];
    if (others.some((other) => !takesFile || typeof other !== 'string')) continue;

    if (!bytes) throw lostFile(name, 'use multer.memoryStorage() or `attachFieldsToBody: true`');
    // A list of files drops a blank. Any other text would have to keep its place among the files.
    const text = isApart && itemTypes.length ? texts.get(pathOf(name).join()) : undefined;
    if (text || (text === '' && !itemTypes.every(isFile))) {
      throw lostFile(name, 'remove the middleware, which loses the order of text and files');
    }
    const type = upload.mimetype ?? '';
    form.append(name, new File([bytes], upload.originalname ?? upload.filename ?? '', { type }));
  }
  return form;
}

/** Throws if an `input` hook has left out a file that the input declares. */
export function assertUploadsIn(input: unknown, request: object, schema: GateSchemaType): void {
  for (const { name } of itemsOf(request).filter(({ upload }) => upload)) {
    const { path, isDeclared } = describeField(schema, name);
    if (isDeclared && !valuesAt(input, path).length)
      throw lostFile(name, 'remove the `input` hook');
  }
}

export function isMultipart({ headers }: NodeRequest): boolean {
  return /^\s*multipart\//i.test(String(headers['content-type']));
}

type Described = {
  path: string[];
  isDeclared: boolean;
  types: FieldType[];
  itemTypes: FieldType[];
};

function describeField(schema: GateSchemaType, name: string): Described {
  const declared = declaredKeysOf(schema);
  const path = declared.includes(name) ? [name] : pathOf(name);
  const types = typesAt(schema, path);
  const mayBeList = types.some((type) => type === ANY || isList(type));
  const itemTypes = mayBeList ? typesAt(schema, [...path, '0']) : [];
  const isDeclared = declared.includes(path[0] ?? '') || [...types, ...itemTypes].some(isFile);
  return { path, isDeclared, types, itemTypes };
}

const isFile = ({ type }: FieldType): boolean => type === 'file';
const pathOf = (name: string): string[] => splitName(name).filter(Boolean);

/** In a form, a missing value can also be null, an empty list or a blank. */
function valuesAt(input: unknown, path: string[]): unknown[] {
  const value = path.reduce((parent, key) => (parent as Record<string, unknown>)?.[key], input);
  return listOf(value).filter(Boolean);
}

function lostFile(name: string, remedy: string): TypeError {
  return new TypeError(
    `Upload middleware has taken the file "${cut(name, 100)}", which the input declares: ` +
      `supply it in the \`input\` hook, or ${remedy}`,
  );
}
