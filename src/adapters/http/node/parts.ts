import { cut } from '../../../errors/text.js';
import { BadInput } from '../../shared/bad-input.js';

// Reads what multer and @fastify/multipart leave on a request.

/** A file as multer describes it, or a file or field as @fastify/multipart does. */
export interface Part {
  fieldname?: string;
  mimetype?: string;
  originalname?: string;
  buffer?: Uint8Array<ArrayBuffer>;
  filename?: string;
  _buf?: Uint8Array<ArrayBuffer> | null;
  file?: { truncated?: boolean };
  value?: unknown;
  valueTruncated?: boolean;
  fields?: unknown;
}

/** A value or a file. If a file is kept outside the body, as multer does, `apartFrom` is the body. */
export type Item = { name: string; value?: unknown; upload?: Part; apartFrom?: unknown };

export function itemsOf(request: object): Item[] {
  const { body, file, files } = request as { body?: object; file?: Part; files?: object };
  const isPart = (sent: unknown): sent is Part =>
    sent instanceof Uint8Array || (sent as Part | null)?.fields === body;
  const inBody = Object.entries(body instanceof Uint8Array ? {} : (body ?? {})).flatMap(
    ([name, sent]: [string, unknown]) =>
      (listOf(sent).some(isPart) ? listOf(sent) : [sent]).map((value) =>
        isPart(value) ? readPart(name, value) : { name, value },
      ),
  );
  // multer has one file, a list of files, or lists by name. In Fastify, these two are functions.
  const apart = Object.entries({ ...files, ...(file && typeof file === 'object' && { file }) });
  const uploads = apart.flatMap(([key, parts]) =>
    [parts].flat().map((upload) => ({ name: upload.fieldname ?? key, upload, apartFrom: body })),
  );
  return [...inBody, ...uploads];
}

function readPart(name: string, part: Part): Item {
  // With `attachFieldsToBody: 'keyValues'`, a file is only bytes, without its name and type.
  if (part instanceof Uint8Array) return part.length ? { name, upload: {} } : { name };
  if (part.file?.truncated || part.valueTruncated) {
    throw new BadInput(`The field "${cut(name, 100)}" is too large`, { status: 413 });
  }
  // A file input that was left empty has no name and no bytes.
  const isFile = part.value === undefined && (part.filename || part._buf?.length);
  return isFile ? { name, upload: part } : { name, value: part.value };
}

/** Not `flat()`, which would visit each gap of the list that multer makes for `a[999999999]`. */
export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? Object.values(value) : [value];
}
