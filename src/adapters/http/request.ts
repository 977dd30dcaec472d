import type { GateSchemaType } from '../../core/types.js';
import type { Cause } from '../../form/causes.js';
import { decodeForm, limitsOf, withParams } from '../../form/decode.js';
import type { FormEntries } from '../../form/tree.js';
import { BadInput, formValue } from '../shared/bad-input.js';
import { charsetIn, decodeBody, type Bytes } from '../shared/bytes.js';
import { parseJson } from '../shared/parse-json.js';
import { parseUrlEncoded } from './form-body.js';
import { decodeQuery } from './query.js';
import type { QuerySource } from './server-texts.js';

export interface BodyOptions {
  /**
   * The kinds of body to accept. A media type, such as `'text/plain'`, is read as JSON. Any web
   * page can post a form or `text/plain`, so accept them only with protection against CSRF.
   * @default ['json']
   */
  accept?: readonly ('json' | 'form' | `${string}/${string}`)[] | undefined;
  /** The maximum size of a body, in bytes. @default 1048576 (1 MiB) */
  maxBodyBytes?: number | undefined;
}

/** A body that the framework has already read. */
export interface ParsedBody {
  /** Gives its value. */
  parsed: () => unknown;
  /** Gives its fields, if it is a form. */
  fields: () => FormEntries;
  /** Its bytes, if the framework kept them. */
  bytes?: Bytes | undefined;
}

export type RequestBody = Bytes | ParsedBody;

/** A request from any kind of server. */
export interface Incoming extends QuerySource {
  method: string;
  header: (name: string) => string | null | undefined;
  readBody: (maxBytes: number) => RequestBody | Promise<RequestBody>;
}

/** Where a request's input is: in its query, in the fields of a form, or in any other value. */
export type DecodedRequest = { queryOf: Incoming } | { fields: FormEntries } | { value: unknown };

const URL_ENCODED = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data';
const TYPE_NAMES: Record<string, string> = {
  json: 'application/json',
  form: `${URL_ENCODED} or ${MULTIPART}`,
};

export const NO_BYTES = new Uint8Array();

/** A body that throws when it is decoded. A request of a refused type still gets its 415. */
export function unreadableBody(fail: () => never): ParsedBody {
  return { parsed: fail, fields: fail };
}

/** Not the sender's fault: other code on the server has consumed the body. */
export function alreadyRead(): never {
  throw new TypeError("The request's body was read before the gate got it");
}

export function takesBody({ method }: Incoming): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

/** Decodes a request's query or body. */
export function decodeRequest(
  request: Incoming,
  body: RequestBody,
  schema: GateSchemaType,
  { accept = ['json'] }: BodyOptions,
): DecodedRequest | Promise<DecodedRequest> {
  const isEmpty = !('parsed' in body) && !body.length;
  if (isInputInQuery(request, isEmpty)) return { queryOf: request };

  const type = request.header('content-type') ?? '';
  if (!isAccepted(type, accept)) {
    // axios sends a type with no body. So does an empty form on another site, but it has an Origin.
    if (isEmpty && !(type && request.header('origin'))) return { value: undefined };
    const types = accept.map((each) => TYPE_NAMES[each] ?? each).join(' or ');
    throw new BadInput(`The Content-Type must be ${types}`, { status: 415 });
  }
  if ('parsed' in body) return decodeParsed(body, type);
  assertUncompressed(request);
  return decodeBytes(body, type, schema);
}

function isInputInQuery(request: Incoming, isBodyEmpty: boolean): boolean {
  return !takesBody(request) || (request.method === 'DELETE' && isBodyEmpty);
}

function isAccepted(contentType: string, accept: readonly string[]): boolean {
  const mediaType = mediaTypeOf(contentType);
  return accept.some((each) =>
    each.includes('/') ? mediaTypeOf(each) === mediaType : each === kindOf(mediaType),
  );
}

function assertUncompressed(request: Incoming): void {
  if (/^(identity)?$/i.test(request.header('content-encoding') ?? '')) return;
  const message = 'A Content-Encoding is not supported: send the body uncompressed';
  // RFC 9110 asks for this header, which tells this 415 from one for the Content-Type.
  throw new BadInput(message, { status: 415, headers: { 'accept-encoding': 'identity' } });
}

function decodeParsed(body: ParsedBody, contentType: string): DecodedRequest {
  const kind = kindOf(mediaTypeOf(contentType));
  if (kind === 'form') return { fields: body.fields() };
  const parsed = body.parsed();
  // Fastify's `defaultPlainTextParser` and `express.text()` leave a `text/plain` body as text.
  return { value: !kind && typeof parsed === 'string' ? parseJson(parsed) : parsed };
}

function decodeBytes(
  bytes: Bytes,
  contentType: string,
  schema: GateSchemaType,
): DecodedRequest | Promise<DecodedRequest> {
  const mediaType = mediaTypeOf(contentType);
  // An empty URL-encoded body is still a form: unticked checkboxes send nothing.
  if (mediaType === URL_ENCODED) return { fields: parseUrlEncoded(bytes, charsetIn(contentType)) };
  if (!bytes.length) return { value: undefined };
  if (mediaType === MULTIPART) return decodeMultipart(bytes, contentType, schema);
  return { value: parseJson(decodeBody(bytes, charsetIn(contentType))) };
}

async function decodeMultipart(
  bytes: Bytes,
  contentType: string,
  schema: GateSchemaType,
): Promise<DecodedRequest> {
  // Imported only now, so that an app or a test with no uploads never loads the parser.
  const { readMultipart } = await import('./multipart.js');
  return { fields: readMultipart(bytes, contentType, limitsOf(schema).maxFields) };
}

function mediaTypeOf(contentType: string): string {
  const [beforeParameters = ''] = contentType.split(';', 1);
  return beforeParameters.trim().toLowerCase();
}

function kindOf(mediaType: string): 'json' | 'form' | undefined {
  if (mediaType === URL_ENCODED || mediaType === MULTIPART) return 'form';
  return /^application\/([\w.+-]+\+)?json$/.test(mediaType) ? 'json' : undefined;
}

/** Converts a decoded request to the gate's input. Route parameters override its fields. */
export function toInput(
  schema: GateSchemaType,
  content: DecodedRequest,
  params: object | undefined,
  causes: Cause[],
): unknown {
  if ('queryOf' in content) return formValue(decodeQuery(schema, content.queryOf, params), causes);
  if ('fields' in content) return formValue(decodeForm(schema, content.fields, { params }), causes);
  return params ? formValue(withParams(schema, content.value, params), causes) : content.value;
}
