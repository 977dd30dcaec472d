import type { GateSchemaType } from '../../../core/types.js';
import { cut } from '../../../errors/text.js';
import { declaredKeysOf, fieldOf } from '../../../form/field.js';
import { splitName } from '../../../form/name.js';
import type { NodeRequest } from './types.js';

// Upload middleware, such as multer or @fastify/multipart, takes the files out of a form. A file
// that the input declares is put back, or else the call fails. It is never dropped silently.

type Fields = Record<string, unknown>;

/** A file as multer describes it, or a file or field as @fastify/multipart does. */
interface Part {
  fieldname?: string;
  mimetype?: string;
  originalname?: string;
  buffer?: Uint8Array<ArrayBuffer>;
  filename?: string;
  _buf?: Uint8Array<ArrayBuffer> | null;
  value?: unknown;
  fields?: unknown;
}

type Upload = [name: string, part: Part];

/** The fields of a parsed multipart body. Files are left out if an `input` hook supplies them. */
export function readUploads(
  request: NodeRequest,
  schema: GateSchemaType,
  hasHook: boolean,
): Fields {
  const { fields, uploads } = splitBody(request);
  for (const [name, part] of hasHook ? [] : findMissing(uploads, fields, schema)) {
    const bytes = part.buffer ?? part._buf;
    if (!bytes) throw lostFile(name, 'use multer.memoryStorage() or `attachFieldsToBody: true`');
    const file = new File([bytes], part.originalname ?? part.filename ?? '', {
      type: part.mimetype ?? '',
    });
    fields[name] = [fields[name] ?? [], file].flat();
  }
  return fields;
}

/** Throws if an `input` hook has left out a file that the input declares. */
export function assertUploadsIn(
  input: unknown,
  request: NodeRequest,
  schema: GateSchemaType,
): void {
  if (!isMultipart(request)) return;
  const [lost] = findMissing(splitBody(request).uploads, input, schema);
  if (lost) throw lostFile(lost[0], 'remove the `input` hook');
}

export function isMultipart({ headers }: NodeRequest): boolean {
  return /^\s*multipart\//i.test(String(headers['content-type']));
}

function splitBody(request: NodeRequest): { fields: Fields; uploads: Upload[] } {
  const { body, file, files } = request as {
    body?: Fields;
    file?: Part;
    files?: Record<string, Part | Part[]>;
  };
  // multer has one file, a list of files, or lists by name. In Fastify, these two are functions.
  const taken = Object.entries({ ...files, ...(file && typeof file === 'object' && { file }) });
  const uploads = taken.flatMap(([key, parts]) =>
    [parts].flat().map((part): Upload => [part.fieldname ?? key, part]),
  );

  const fields = Object.create(null) as Fields;
  for (const [name, sent] of Object.entries(body instanceof Uint8Array ? {} : (body ?? {}))) {
    const values = [sent as Part | null].flat().flatMap((item) => {
      // With `attachFieldsToBody: 'keyValues'`, a file is only bytes, without its name and type.
      if (item instanceof Uint8Array) {
        if (item.length) uploads.push([name, {}]);
        return [];
      }
      if (!item || item.fields !== body) return [item];
      if (item.value !== undefined) return [item.value];
      // A file input that was left empty has no name and no bytes.
      if (item.filename || item._buf?.length) uploads.push([name, item]);
      return [];
    });
    if (values.length) fields[name] = Array.isArray(sent) ? values : values[0];
  }
  return { fields, uploads };
}

function findMissing(uploads: Upload[], input: unknown, schema: GateSchemaType): Upload[] {
  if (!uploads.length) return [];
  const declared = declaredKeysOf(schema);
  const takesAnyName = fieldOf(schema)
    .types.flatMap(({ catchall, valueType }) => fieldOf(catchall ?? valueType).types)
    .some(({ type }) => type === 'file');
  return uploads.filter(([name]) => {
    const path = declared.includes(name) ? [name] : splitName(name).filter(Boolean);
    const value = path.reduce((parent, key) => (parent as Fields | undefined)?.[key], input);
    // In a form, a missing value can also be null, an empty list or a blank.
    return (takesAnyName || declared.includes(path[0] ?? '')) && ![value].flat().some(Boolean);
  });
}

function lostFile(name: string, remedy: string): TypeError {
  return new TypeError(
    `Upload middleware has taken the file "${cut(name, 100)}", which the input declares: ` +
      `supply it in the \`input\` hook, or ${remedy}`,
  );
}
