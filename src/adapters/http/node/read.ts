import { endedEarly, tooLarge } from '../../shared/bad-input.js';
import { alreadyRead, joinChunks, NO_BYTES, type Incoming, type RequestBody } from '../request.js';
import { rawRequestOf, type NodeRequest, type RawRequest } from './types.js';

export function toIncoming(request: NodeRequest): Incoming {
  const { method = 'GET', url = '', headers } = request;
  let isReadByFramework = false;
  return {
    method,
    url,
    header(name) {
      // A framework that has read the body has dealt with its compression too.
      if (isReadByFramework && name === 'content-encoding') return undefined;
      return headers[name]?.toString();
    },
    readBody(max) {
      const declaredSize = Number(headers['content-length']);
      if (declaredSize > max) throw tooLarge(max);
      const raw = rawRequestOf(request);
      // Not by `request.body`, which Express 4 sets to `{}` even when it has read nothing.
      isReadByFramework = raw.readableEnded || !!raw.readableDidRead;
      if (!isReadByFramework) return readBytes(raw, max);
      // RequestBody parsers make `{}` of an empty body.
      const isEmpty = declaredSize === 0 || (!declaredSize && raw.readableDidRead === false);
      return isEmpty ? NO_BYTES : takeFromFramework(request, max);
    },
  };
}

function takeFromFramework(request: NodeRequest, max: number): RequestBody {
  const { body } = request as { body?: unknown };
  if (body === undefined) throw alreadyRead();
  if (!(body instanceof Uint8Array)) return { parsed: body };
  if (body.length > max) throw tooLarge(max);
  return body as Uint8Array<ArrayBuffer>;
}

// By events, because leaving a `for await` would destroy the socket before a 413 could be sent.
function readBytes(request: RawRequest, max: number): Promise<Uint8Array<ArrayBuffer>> {
  if (request.readableEncoding)
    throw new TypeError("The request's body was set to be read as text");
  if (request.destroyed) throw endedEarly();
  return new Promise((resolve, reject) => {
    let chunks: Uint8Array[] | undefined = [];
    let size = 0;
    const fail = (makeError: () => Error): void => {
      if (chunks) reject(makeError());
      chunks = undefined;
    };
    request.on('data', (chunk: Uint8Array) => {
      size += chunk.length;
      if (size > max) fail(() => tooLarge(max));
      chunks?.push(chunk);
    });
    request.on('end', () => {
      if (chunks) resolve(joinChunks(chunks, size));
      chunks = undefined;
    });
    request.on('error', (cause: unknown) => fail(() => endedEarly(cause)));
    request.on('close', () => fail(endedEarly));
    request.resume();
  });
}

/** How long the rest of a refused body is read for. Closing on it at once could lose the reply. */
const LINGER_MS = 2000;

/** Throws away what has not yet come of a body. It resolves at its end, or when time is up. */
export function drain(request: RawRequest): Promise<boolean> {
  return new Promise((resolve) => {
    const timer: unknown = setTimeout(resolve, LINGER_MS, false);
    (timer as { unref?: () => void }).unref?.();
    for (const event of ['end', 'close']) {
      request.on(event, () => {
        clearTimeout(timer as number);
        resolve(true);
      });
    }
    request.resume();
  });
}
