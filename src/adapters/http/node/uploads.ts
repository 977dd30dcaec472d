import type { GateSchemaType } from '../../../core/types.js';
import { cut } from '../../../errors/text.js';
import { declaredKeysOf, typesAt } from '../../../form/declared.js';
import { isList, takesFields } from '../../../form/field.js';
import { pathOf } from '../../../form/name.js';
import { fieldsOfParsed } from '../../../form/parsed.js';
import type { FormEntries } from '../../../form/tree.js';
import { isRefusal } from '../../shared/refusal.js';
import type { NodeRequest } from './types.js';
import { bytesOf, itemsOf, type Item, type UploadPart } from './upload-items.js';
import { declaresUpload, expectsName, isReplaced, losesOrder, valuesAt } from './upload-rules.js';

// Upload middleware takes a form apart, and this puts it together again. A file that the input
// declares is put back, or else the call fails. It is not dropped, unless the body has another value
// in its place. A file that the input does not declare is left out, so even a strict object passes.

/** The form that middleware has parsed. Files are left out if an `input` hook supplies them. */
export function readUploads(
  request: object,
  schema: GateSchemaType,
  hasInputHook: boolean,
): FormEntries {
  const items = itemsOf(request);
  const wantedNames = hasInputHook ? new Set<string>() : namesToPutBack(items, schema);
  const parts = items.map(({ name, value, upload }) => ({
    [name]: upload && wantedNames.has(name) ? toFile(name, upload) : value,
  }));
  const isIndexed = createIndexTest(items, schema);
  const fields = [...fieldsOfParsed(parts, schema, { isIndexed })];
  return fields.map(([name, value]) => [name, isBareBlob(value) ? nameBlob(value) : value]);
}

/** The names whose files belong in the input. Throws if their place in a list is unknown. */
function namesToPutBack(items: Item[], schema: GateSchemaType): Set<string> {
  const names = new Set<string>();
  for (const { name, upload, bodyBeside } of firstUploadOfEachName(items)) {
    if (!declaresUpload(schema, name, upload)) continue;
    if (losesOrder(schema, name, bodyBeside)) {
      throw lostFile(name, 'remove the middleware, which loses the order of text and files');
    }
    if (!isReplaced(schema, name, bodyBeside)) names.add(name);
  }
  return names;
}

/** Deciding for each file would take quadratic time if thousands have one name. */
function firstUploadOfEachName(items: Item[]): (Item & { upload: UploadPart })[] {
  const firsts = new Map<string, Item & { upload: UploadPart }>();
  for (const { upload, ...item } of items) {
    if (upload && !firsts.has(item.name)) firsts.set(item.name, { ...item, upload });
  }
  return [...firsts.values()];
}

/**
 * multer's append-field makes the same list of `a=x&a=y` and of `a[0]=x&a[1]=y`. The list was sent
 * with indexes if the schema takes keys there, or if a file or a declared key is named like `a[2]`.
 */
function createIndexTest(items: Item[], schema: GateSchemaType): (name: string) => boolean {
  const fileNames = items.filter(({ upload }) => upload).map(({ name }) => name);
  const listsWithIndex = new Set<string>();
  for (const name of [...fileNames, ...declaredKeysOf(schema)]) {
    const path = pathOf(name);
    const endsInIndex = path.length > 1 && /^\d+$/.test(path.at(-1) as string);
    if (endsInIndex) listsWithIndex.add(path.slice(0, -1).join());
  }
  return (name) => {
    const path = pathOf(name);
    const types = typesAt(schema, path);
    const takesKeys = types.some(takesFields) && !types.some(isList);
    return takesKeys || listsWithIndex.has(path.join());
  };
}

function toFile(name: string, upload: UploadPart): File {
  const bytes = bytesOf(upload);
  if (!bytes) throw lostFile(name, 'use multer.memoryStorage() or `attachFieldsToBody: true`');
  const { originalname, filename, mimetype } = upload;
  return new File([bytes], originalname ?? filename ?? '', { type: mimetype ?? '' });
}

function isBareBlob(value: unknown): value is Blob {
  return value instanceof Blob && !(value instanceof File);
}

/** Makes a file of a Blob that middleware has put in the form, as `FormData` would. */
function nameBlob(blob: Blob): File {
  return new File([blob], 'blob', { type: blob.type });
}

type InputHook = (decoded: unknown, request: unknown, ...rest: unknown[]) => unknown;

/** Wraps an `input` hook, so that the call fails if the hook leaves out a declared file. */
export function withUploadCheck(hook: InputHook, schema: GateSchemaType): InputHook {
  return async (decoded, request, ...rest) => {
    const input = await hook(decoded, request, ...rest);
    if (!isRefusal(input)) assertUploadsIn(input, request, schema);
    return input;
  };
}

export function assertUploadsIn(input: unknown, request: unknown, schema: GateSchemaType): void {
  if (!isMultipart(request as NodeRequest)) return;
  for (const { name } of firstUploadOfEachName(itemsOf(request as object))) {
    // In a form, a missing value can also be null, an empty list or a blank.
    const isLost = expectsName(schema, name) && !valuesAt(input, name).some(Boolean);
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

function lostFile(name: string, remedy: string): TypeError {
  return new TypeError(
    `Upload middleware has taken the file "${cut(name, 100)}", which the input declares: ` +
      `supply it in the \`input\` hook, or ${remedy}`,
  );
}
