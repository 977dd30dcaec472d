import { fireAndForget } from '../../core/promises.js';
import { tagOf } from '../../core/values.js';
import { GENERIC_MESSAGE } from '../../errors/fault.js';
import { toBytes } from '../shared/decode.js';
import { isNodeStream, toJson } from './json.js';

export interface ReplyContent<T> {
  headers: Record<string, string>;
  body: T;
}

const BINARY = 'application/octet-stream';

/** Data as a complete body: bytes unchanged, and anything else as JSON. */
export function toContent(data: unknown): ReplyContent<string | Uint8Array> {
  const bytes = toBytes(data);
  return {
    headers: { 'content-type': bytes ? BINARY : 'application/json' },
    body: bytes ?? toJson(data),
  };
}

/** A file or a stream as a body, or undefined for any other data. */
export function toStreamedContent(
  data: unknown,
  onError: (thrown: unknown) => void,
): ReplyContent<ReadableStream<Uint8Array>> | undefined {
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

type Source = ReadableStream<unknown> | AsyncIterable<unknown>;

// Not every async iterable: an SDK's page of results is one, and should be sent as JSON.
function isStream(data: unknown): data is Source {
  if (typeof data !== 'object' || !data) return false;
  return tagOf(data) === 'ReadableStream' || tagOf(data) === 'AsyncGenerator' || isNodeStream(data);
}

// `filename` is for old clients. It keeps only characters that cannot end the name or the header.
function attachment(name: string): string {
  const plain = name.replace(/[^ -~]|["\\%]/g, '_');
  if (plain === name) return `attachment; filename="${name}"`;
  const escape = (byte: number): string => {
    const character = String.fromCharCode(byte);
    return /[\w.-]/.test(character)
      ? character
      : `%${byte.toString(16).padStart(2, '0').toUpperCase()}`;
  };
  const encoded = Array.from(new TextEncoder().encode(name), escape).join('');
  return `attachment; filename="${plain}"; filename*=UTF-8''${encoded}`;
}

/**
 * Makes a byte stream that reads its source on demand. If the source fails, `onError` gets the
 * error. The stream fails with a generic one, because the server may show that to the client.
 */
export function toByteStream(
  source: Source,
  onError: (thrown: unknown) => void,
): ReadableStream<Uint8Array> {
  const nodeStream = source as {
    on?: (event: string, listener: () => void) => void;
    destroy?: () => void;
  };
  // Node ends the process if a stream fails while it has no error listener.
  nodeStream.on?.('error', () => undefined);
  let chunks: AsyncIterator<unknown> | undefined;
  let isCancelled = false;
  const stop = (): void => {
    isCancelled = true;
    nodeStream.destroy?.();
    fireAndForget(() => (chunks ?? iterate(source)).return?.());
  };

  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    try {
      const next = await (chunks ??= iterate(source)).next();
      if (next.done) controller.close();
      else controller.enqueue(toChunk(next.value));
    } catch (thrown) {
      if (isCancelled) return;
      stop();
      onError(thrown);
      controller.error(new Error(GENERIC_MESSAGE));
    }
  };
  return new ReadableStream({ pull, cancel: stop }, { highWaterMark: 0 });
}

// A web stream's own iterator would not cancel it until the pending read had ended.
function iterate(source: Source): AsyncIterator<unknown> {
  if (!('getReader' in source)) return source[Symbol.asyncIterator]();
  const reader = source.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

function toChunk(value: unknown): Uint8Array {
  const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : toBytes(value);
  if (!bytes) throw new TypeError('A stream in the output must give text or bytes');
  return bytes;
}
