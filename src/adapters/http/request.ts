import { decodeForm } from '../../form/decode.js';
import type { FormEntries } from '../../form/tree.js';
import type { GateSchemaType } from '../../core/types.js';
import { silence } from '../../core/outcome.js';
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

  const format = formatOf(type);
  if (!type || !format || !accept.includes(format === 'json' ? 'json' : 'form')) {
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
  if (format === 'urlencoded')
    return readForm(parseUrlEncoded(decodeBody(bytes, charset), charset));
  if (!bytes.length) return undefined;
  if (format === 'multipart') return readForm(await parseMultipart(bytes, type));
  return parseJson(decodeBody(bytes, charset));
}

function formatOf(contentType: string | null): 'json' | 'urlencoded' | 'multipart' | undefined {
  const [beforeParameters = ''] = (contentType ?? '').split(';', 1);
  const type = beforeParameters.trim().toLowerCase();
  if (type === 'application/x-www-form-urlencoded') return 'urlencoded';
  if (type === 'multipart/form-data') return 'multipart';
  return /^application\/([\w.+-]+\+)?json$/.test(type) ? 'json' : undefined;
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
