import { fireAndForget } from '../../core/promises.js';
import { tagOf } from '../../core/values.js';
import { GENERIC_MESSAGE } from '../../errors/fault.js';
import { toBytes } from '../shared/bytes.js';
import { isNodeStream } from '../shared/write-json.js';

export type ByteStream = ReadableStream<Uint8Array>;
type Source = ReadableStream<unknown> | AsyncIterable<unknown>;

// Not every async iterable: an SDK's page of results is one, and should be sent as JSON.
export function isStream(data: unknown): data is Source {
  if (typeof data !== 'object' || !data) return false;
  return tagOf(data) === 'ReadableStream' || tagOf(data) === 'AsyncGenerator' || isNodeStream(data);
}

export function isWebStream(body: unknown): body is ByteStream {
  return typeof body === 'object' && !!body && 'getReader' in body;
}

/**
 * Waits for a stream's first chunk, so that an early failure can still become a 500.
 *
 * @param onHangUp gets the function to call if the client disconnects
 * @param isEventStream starts with an empty chunk instead, which sends the headers at once
 * @returns the whole stream, or `undefined` if it has failed
 */
export async function startStream(
  source: ByteStream,
  onHangUp: (cancel: () => void) => void,
  isEventStream = false,
): Promise<ByteStream | undefined> {
  const reader = source.getReader();
  const cancel = (): void => fireAndForget(() => reader.cancel());
  onHangUp(cancel);
  let first: ReadableStreamReadResult<Uint8Array> | undefined;
  try {
    first = isEventStream ? { done: false, value: new Uint8Array() } : await reader.read();
  } catch {
    return undefined;
  }
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = first ?? (await reader.read());
    first = undefined;
    if (done) controller.close();
    else controller.enqueue(value);
  };
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

/**
 * Makes a byte stream that reads its source on demand. If the source fails, `onError` gets the
 * error. The stream fails with a generic one, because the server may show that to the client.
 */
export function toByteStream(source: Source, onError: (thrown: unknown) => void): ByteStream {
  const nodeStream = source as { on?(event: string, listener: () => void): void; destroy?(): void };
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
      chunks ??= iterate(source);
      const next = await chunks.next();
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
