import { fireAndForget } from '../../../core/promises.js';
import { isResponse } from '../../../core/values.js';
import { toByteStream } from '../body.js';
import { isHeaderValue, responseHeadersOf } from '../headers.js';
import { discard, type Reply } from '../reply.js';
import { isFastify, rawResponseOf, type NodeResponse, type RawResponse } from './types.js';

type ReplyBody = string | Uint8Array | ReadableStream<Uint8Array> | undefined;

/** Middleware's values of these are added to, not replaced. */
const LIST_HEADERS = ['set-cookie', 'vary'];

/** Sends a reply. It throws only before it has sent anything. */
export function write(
  response: NodeResponse,
  reply: Reply,
  isHead: boolean,
  onError: (thrown: unknown) => void,
): Promise<void> | undefined {
  const raw = rawResponseOf(response);
  if (raw.destroyed) return void discard(reply);
  if (isResponse(reply) && (reply.bodyUsed || !reply.status)) {
    throw new TypeError('The Response cannot be sent: it is an error, or its body has been read');
  }
  setHeaders(
    response,
    isResponse(reply) ? responseHeadersOf(reply) : Object.entries(reply.headers),
  );
  response.statusCode = reply.status;

  const body = bodyOf(reply, isHead, onError);
  if (isFastify(response)) {
    response.send(body);
    return untilSent(response);
  }
  if (isStream(body)) return pipe(body, raw);
  raw.end(body);
  return undefined;
}

/** Fastify sends a reply of its own if a handler resolves while that is still in its hooks. */
export function untilSent(response: NodeResponse): Promise<void> | undefined {
  if (!isFastify(response) || response.sent || response.raw.destroyed) return undefined;
  return new Promise((resolve) => void response.raw.on('close', resolve));
}

function bodyOf(reply: Reply, isHead: boolean, onError: (thrown: unknown) => void): ReplyBody {
  if (isHead && isStream(reply.body)) return void discard(reply);
  if (!isResponse(reply)) return reply.body;
  return reply.body ? toByteStream(reply.body, onError) : undefined;
}

function isStream(body: ReplyBody | null): body is ReadableStream<Uint8Array> {
  return typeof body === 'object' && !!body && 'getReader' in body;
}

function setHeaders(response: NodeResponse, headers: [string, string][]): void {
  // A Response allows control characters that Node refuses. None is set unless all can be.
  const invalid = headers.find(([, value]) => !isHeaderValue(value));
  if (invalid) throw new TypeError(`The value of the header ${invalid[0]} is not valid`);

  const target = isFastify(response) ? response : (response as RawResponse);
  for (const [name, value] of headers) {
    const earlier =
      LIST_HEADERS.includes(name) && (target.getHeader(name) as string | string[] | undefined);
    const values = earlier ? [earlier, value].flat() : value;
    if (earlier) target.removeHeader(name);
    if (isFastify(target)) target.header(name, values);
    else target.setHeader(name, values);
  }
}

/** Writes a stream no faster than the client reads it, and stops it if the client hangs up. */
async function pipe(body: ReadableStream<Uint8Array>, response: RawResponse): Promise<void> {
  const reader = body.getReader();
  let isClosed = false;
  let wake: (() => void) | undefined;
  response.on('drain', () => wake?.());
  response.on('close', () => {
    isClosed = true;
    fireAndForget(() => reader.cancel());
    wake?.();
  });
  // Its first event may be a long time coming.
  if (String(response.getHeader('content-type')).startsWith('text/event-stream')) {
    response.flushHeaders?.();
  }
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      const hasRoom = response.write(next.value);
      if (!hasRoom && !isClosed) await new Promise<void>((resolve) => (wake = resolve));
    }
    response.end();
  } catch {
    // The failure has been reported. A clean end would pass half of a body off as the whole.
    response.destroy();
  }
}
