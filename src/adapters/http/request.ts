import { decodeForm } from '../../form/decode.js';
import type { FormEntries } from '../../form/tree.js';
import type { GateSchemaType } from '../../types.js';
import { silence } from '../../values.js';
import { BadInput, formValue, tooLarge } from '../shared/bad-input.js';
import { decodeBody, parseJson } from '../shared/decode.js';
import { parseMultipart, parseUrlEncoded } from './form-body.js';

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

const JSON_TYPE = /^\s*application\/([\w.+-]+\+)?json\s*(;|$)/i;
const FORM_TYPE = /^\s*(application\/x-www-form-urlencoded|(multipart)\/form-data)\s*(;|$)/i;
const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)/i;
const TYPE_NAMES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded or multipart/form-data',
};

/** Decodes a request's query or body into a gate's input. */
export async function readRequest(
  request: Request,
  schema: GateSchemaType,
  { accept = ['json'], maxBodyBytes = 1024 * 1024 }: BodyOptions,
): Promise<unknown> {
  const { method, headers } = request;
  const readForm = (entries: FormEntries): unknown => formValue(decodeForm(schema, entries));
  const readQuery = (): unknown => readForm(parseUrlEncoded(new URL(request.url).search.slice(1)));
  if (method === 'GET' || method === 'HEAD') return readQuery();

  const bytes = await readBytes(request, maxBodyBytes);
  if (method === 'DELETE' && !bytes.length) return readQuery();
  const type = headers.get('content-type');
  if (!type && !bytes.length) return undefined;

  const form = FORM_TYPE.exec(type ?? '');
  if (
    !type ||
    !(form ? accept.includes('form') : accept.includes('json') && JSON_TYPE.test(type))
  ) {
    const types = accept.map((kind) => TYPE_NAMES[kind]).join(' or ');
    throw new BadInput(`The Content-Type must be ${types}`, { status: 415 });
  }
  if (!/^(identity)?$/i.test(headers.get('content-encoding') ?? '')) {
    throw new BadInput('A Content-Encoding is not supported: send the body uncompressed', {
      status: 415,
    });
  }

  const charset = CHARSET.exec(type)?.[1];
  // An empty URL-encoded body is still a form: unticked checkboxes send nothing.
  if (form && !form[2]) return readForm(parseUrlEncoded(decodeBody(bytes, charset), charset));
  if (!bytes.length) return undefined;
  return form ? readForm(await parseMultipart(bytes, type)) : parseJson(decodeBody(bytes, charset));
}

async function readBytes(request: Request, max: number): Promise<Uint8Array<ArrayBuffer>> {
  if (request.bodyUsed) throw new TypeError("The request's body was read before the gate got it");
  const reader = request.body?.getReader();
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  // Content-Length is believed only when it is a reason to stop.
  let isTooLarge = Number(request.headers.get('content-length')) > max;
  try {
    while (reader && !isTooLarge) {
      const { done, value } = await reader.read();
      if (done) break;
      chunks.push(value);
      isTooLarge = (size += value.length) > max;
    }
  } catch (cause) {
    throw new BadInput('The body ended early', { cause });
  }
  if (isTooLarge) {
    silence(reader?.cancel());
    throw tooLarge(max);
  }
  if (chunks.length === 1) return chunks[0] as Uint8Array<ArrayBuffer>;
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
