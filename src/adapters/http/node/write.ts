import { isResponse } from '../../../core/values.js';
import { isHeaderValue, responseHeadersOf } from '../headers.js';
import { discard, toServerErrorReply, type Reply } from '../reply.js';
import { hasBody } from '../response.js';
import { isWebStream, startStream, toByteStream, type ByteStream } from '../stream.js';
import { isFastify, rawResponseOf, type NodeResponse, type RawResponse } from './types.js';

/** Values that middleware has set for these headers are kept, and the reply's are added. */
const LIST_HEADERS = ['set-cookie', 'vary'];

/** Sends a reply. If it throws, it has sent nothing. */
export async function write(
  response: NodeResponse,
  reply: Reply,
  isHead: boolean,
  onError: (thrown: unknown) => void,
  status = reply.status,
): Promise<void> {
  const raw = rawResponseOf(response);
  if (isClosed(raw)) return discard(reply);
  if (isResponse(reply) && (reply.bodyUsed || !reply.status)) {
    throw new TypeError('The Response cannot be sent: it is an error, or its body has been read');
  }
  const headers = isResponse(reply) ? responseHeadersOf(reply) : Object.entries(reply.headers);
  const type = headers.find(([name]) => name === 'content-type')?.[1] ?? '';
  const isEventStream = /^text\/event-stream/i.test(type);

  let body = reply.body ?? undefined;
  if (isWebStream(body) && (isHead || !hasBody(status))) {
    discard(reply);
    body = undefined;
  } else if (isWebStream(body)) {
    const source = isResponse(reply) ? toByteStream(body, onError) : body;
    body = await startStream(source, (cancel) => raw.on('close', cancel), isEventStream);
    if (isClosed(raw)) return;
    if (!body) return write(response, toServerErrorReply(), isHead, onError);
  }

  setHeaders(response, headers);
  response.statusCode = status;
  if (isFastify(response)) {
    // For HEAD, Fastify sets `Content-Length: 0` if there is no body, but not for a stream.
    response.send(body ?? (isHead ? new Blob([]).stream() : undefined));
    return untilSent(response);
  }
  if (isWebStream(body)) return pipe(body, raw, isEventStream);
  raw.end(body);
}

/** Fastify sends a reply of its own if a handler resolves while the reply is still in its hooks. */
export function untilSent(response: NodeResponse): Promise<void> | undefined {
  if (!isFastify(response) || response.sent || isClosed(response.raw)) return undefined;
  return new Promise((resolve) => void response.raw.on('close', resolve));
}

function isClosed({ destroyed, stream }: RawResponse): boolean {
  return !!(destroyed ?? stream?.destroyed);
}

function setHeaders(response: NodeResponse, headers: [string, string][]): void {
  // A Response allows control characters that Node refuses. Check all before setting any.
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

/** Writes a stream no faster than the client reads it. */
async function pipe(
  body: ByteStream,
  response: RawResponse,
  isEventStream: boolean,
): Promise<void> {
  const reader = body.getReader();
  let wake: (() => void) | undefined;
  for (const event of ['drain', 'close']) response.on(event, () => wake?.());
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      // Lambda wrappers and some loggers return nothing, and never emit `drain`.
      const isFull = response.write(next.value) === false;
      // The `compression` middleware adds `flush`, and holds events back until it is called.
      if (isEventStream) response.flush?.();
      if (isFull && !isClosed(response)) await new Promise<void>((resolve) => (wake = resolve));
    }
    response.end();
  } catch {
    // The failure has been reported. A normal end would make half of the body look complete.
    response.destroy();
  }
}
