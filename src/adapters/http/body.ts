import { tagOf } from '../../core/values.js';
import { toBytes } from '../shared/bytes.js';
import { stringifyWithoutLoss } from '../shared/write-json.js';
import { isStream, toByteStream, type ByteStream } from './stream.js';

export interface ReplyContent<T> {
  headers: Record<string, string>;
  body: T;
}

const BINARY = 'application/octet-stream';

/** Data as a complete body: bytes unchanged, and anything else as JSON. */
export function toContent(data: unknown): ReplyContent<string | Uint8Array> {
  const bytes = toBytes(data);
  if (bytes) return { headers: { 'content-type': BINARY }, body: bytes };
  return { headers: { 'content-type': 'application/json' }, body: stringifyWithoutLoss(data) };
}

/** A file or a stream as a body, or undefined for any other data. */
export function toStreamedContent(
  data: unknown,
  onError: (thrown: unknown) => void,
): ReplyContent<ByteStream> | undefined {
  if (isBlob(data)) {
    const headers: Record<string, string> = {
      'content-type': data.type || BINARY,
      'content-length': String(data.size),
    };
    if ('name' in data) headers['content-disposition'] = attachment(String(data.name));
    return { headers, body: toByteStream(data.stream(), onError) };
  }
  if (!isStream(data)) return undefined;
  return { headers: { 'content-type': BINARY }, body: toByteStream(data, onError) };
}

function isBlob(data: unknown): data is Blob {
  return tagOf(data) === 'Blob' || tagOf(data) === 'File';
}

// `filename` is for old clients. It keeps only characters that cannot end the name or the header.
function attachment(name: string): string {
  const plain = name.replace(/[^ -~]|["\\%]/g, '_');
  if (plain === name) return `attachment; filename="${name}"`;
  // `encodeURIComponent` throws on half of a surrogate pair, and leaves these marks as they are.
  const escape = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  const utf8 = encodeURIComponent(name.replace(/\p{Cs}/gu, '\ufffd')).replace(/[!'()*~]/g, escape);
  return `attachment; filename="${plain}"; filename*=UTF-8''${utf8}`;
}
