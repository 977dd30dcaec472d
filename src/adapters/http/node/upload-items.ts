import { cut } from '../../../errors/text.js';
import { BadInput } from '../../shared/bad-input.js';

// Reads what multer and @fastify/multipart leave on a request, as one list of values and files.

/** A file as multer describes it, or a file or field as @fastify/multipart does. */
export interface UploadPart {
  fieldname?: string;
  mimetype?: string;
  // multer. Only its memory storage sets `buffer`.
  originalname?: string;
  buffer?: Uint8Array<ArrayBuffer>;
  // @fastify/multipart. `toBuffer()` sets `_buf`, and `fields` is the whole form.
  filename?: string;
  _buf?: Uint8Array<ArrayBuffer> | null;
  file?: { truncated?: boolean };
  value?: unknown;
  valueTruncated?: boolean;
  fields?: unknown;
}

/** One value or file of a form. It has neither for a file input that was left empty. */
export interface Item {
  name: string;
  value?: unknown;
  upload?: UploadPart;
  /** For a file that multer keeps apart from `request.body`: that body, which may use its name too. */
  bodyBeside?: unknown;
}

interface UploadRequest {
  body?: object;
  file?: UploadPart;
  files?: object;
}

export function itemsOf(request: UploadRequest): Item[] {
  return [...itemsInBody(request.body), ...filesBesideBody(request)];
}

/** multer puts only texts in the body. @fastify/multipart puts a part there for each field. */
function itemsInBody(body: object | undefined): Item[] {
  if (body instanceof Uint8Array) return [];
  const isFastifyPart = (sent: unknown): sent is UploadPart =>
    sent instanceof Uint8Array || (sent as UploadPart | null)?.fields === body;

  return Object.entries(body ?? {}).flatMap(([name, sent]: [string, unknown]): Item[] => {
    const values = listOf(sent);
    if (!values.some(isFastifyPart)) return [{ name, value: sent }];
    return values.map((value) => (isFastifyPart(value) ? readPart(name, value) : { name, value }));
  });
}

/** multer has one `file`, a list of `files`, or lists by name. In Fastify, both are functions. */
function filesBesideBody({ body, file, files }: UploadRequest): Item[] {
  const groups: Record<string, UploadPart | UploadPart[]> = { ...files };
  if (file && typeof file === 'object') groups.file = file;
  return Object.entries(groups).flatMap(([key, group]) =>
    [group].flat().map((upload) => ({ name: upload.fieldname ?? key, upload, bodyBeside: body })),
  );
}

function readPart(name: string, part: UploadPart): Item {
  // With `attachFieldsToBody: 'keyValues'`, a file is only bytes, without its name and type. It is
  // listed as a file that is not at hand, so that a call which needs it fails and says why.
  if (part instanceof Uint8Array) return part.length ? { name, upload: {} } : { name };
  // Only a part says whether it was cut short, so with 'keyValues' a short text goes unnoticed.
  if (part.file?.truncated || part.valueTruncated) {
    throw new BadInput(`The field "${cut(name, 100)}" is too large`, { status: 413 });
  }
  // A file input that was left empty has no name and no bytes.
  const isFile = part.value === undefined && (part.filename || part._buf?.length);
  return isFile ? { name, upload: part } : { name, value: part.value };
}

/** A file's content, if the middleware has kept it in memory. */
export function bytesOf(upload: UploadPart): Uint8Array<ArrayBuffer> | undefined {
  return upload.buffer ?? upload._buf ?? undefined;
}

/** Not `flat()`, which would visit each gap of the list that multer makes for `a[999999999]`. */
export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? Object.values(value) : [value];
}
