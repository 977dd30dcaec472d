import type { GateSchemaType } from '../../core/types.js';
import type { Cause } from '../../form/causes.js';
import { decodeForm, withParams } from '../../form/decode.js';
import type { FormEntries } from '../../form/tree.js';
import { BadInput, formValue } from '../shared/bad-input.js';
import { charsetIn, decodeBody } from '../shared/decode.js';
import { parseJson } from '../shared/json.js';
import { flattenFields, parseMultipart, parseQuery, parseUrlEncoded } from './form-body.js';

export interface BodyOptions {
  /**
   * The kinds of body to take. Any page on the web can post a form, so add `'form'` only where
   * that is guarded against.
   * @default ['json']
   */
  accept?: readonly ('json' | 'form')[];
  /**
   * The most bytes that a body may have.
   * @default 1048576 (1 MiB)
   */
  maxBodyBytes?: number;
}

/** A body's bytes, or what the framework has made of them. */
export type RequestBody = Uint8Array<ArrayBuffer> | { parsed: unknown };

/** A request, whichever server it came through. */
export interface Incoming {
  method: string;
  url: string;
  header: (name: string) => string | null | undefined;
  readBody: (maxBytes: number) => RequestBody | Promise<RequestBody>;
}

/** What a request holds: the fields of a query or form, or any other value. */
export type DecodedRequest = { fields: FormEntries } | { fields?: undefined; value: unknown };

const TYPE_NAMES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded or multipart/form-data',
};

export const NO_BYTES = new Uint8Array();

/** Our fault, not the sender's: something else has consumed the body. */
export function alreadyRead(): TypeError {
  return new TypeError("The request's body was read before the gate got it");
}

export function takesBody({ method }: Incoming): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

/** Decodes a request's query or body. */
export function decodeRequest(
  request: Incoming,
  body: RequestBody,
  { accept = ['json'] }: BodyOptions,
): DecodedRequest | Promise<DecodedRequest> {
  const isEmpty = !('parsed' in body) && !body.length;
  if (!takesBody(request) || (request.method === 'DELETE' && isEmpty)) {
    return { fields: parseQuery(request.url) };
  }

  const type = request.header('content-type') ?? '';
  const format = formatOf(type);
  if (!format || !accept.includes(format === 'json' ? 'json' : 'form')) {
    // Clients such as axios name a type for no body. So does another site's empty form, with an Origin.
    if (isEmpty && !(type && request.header('origin'))) return { value: undefined };
    const types = accept.map((kind) => TYPE_NAMES[kind]).join(' or ');
    throw new BadInput(`The Content-Type must be ${types}`, { status: 415 });
  }
  if ('parsed' in body) {
    return format === 'json' ? { value: body.parsed } : { fields: flattenFields(body.parsed) };
  }
  if (!/^(identity)?$/i.test(request.header('content-encoding') ?? '')) {
    const message = 'A Content-Encoding is not supported: send the body uncompressed';
    throw new BadInput(message, { status: 415 });
  }

  // An empty URL-encoded body is still a form: unticked checkboxes send nothing.
  if (format === 'urlencoded') return { fields: parseUrlEncoded(body, charsetIn(type)) };
  if (isEmpty) return { value: undefined };
  if (format === 'multipart') return parseMultipart(body, type).then((fields) => ({ fields }));
  return { value: parseJson(decodeBody(body, charsetIn(type))) };
}

function formatOf(contentType: string): 'json' | 'urlencoded' | 'multipart' | undefined {
  const [beforeParameters = ''] = contentType.split(';', 1);
  const type = beforeParameters.trim().toLowerCase();
  if (type === 'application/x-www-form-urlencoded') return 'urlencoded';
  if (type === 'multipart/form-data') return 'multipart';
  return /^application\/([\w.+-]+\+)?json$/.test(type) ? 'json' : undefined;
}

/** Reads a request's content by the schema, with the route's parameters over it. */
export function toInput(
  schema: GateSchemaType,
  content: DecodedRequest,
  params: object | undefined,
  causes: Cause[],
): unknown {
  if (content.fields) return formValue(decodeForm(schema, content.fields, { params }), causes);
  return params ? formValue(withParams(schema, content.value, params), causes) : content.value;
}

export function joinChunks(chunks: Uint8Array[], size: number): Uint8Array<ArrayBuffer> {
  if (chunks.length === 1) return chunks[0] as Uint8Array<ArrayBuffer>;
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
