import { isResponse } from '../../../core/values.js';
import { responseHeadersOf } from '../forwarding.js';
import { isHeaderValue } from '../headers.js';
import { discard, toServerErrorReply, type Reply } from '../reply.js';
import { hasBody } from '../response.js';
import { isWebStream, startStream, toByteStream, type ByteStream } from '../stream.js';
import { isFastify, rawResponseOf } from './raw.js';
import type { NodeResponse, RawResponse } from './types.js';

/** Values that middleware has set for these headers are kept, and the reply's are added. */
const LIST_HEADERS = ['set-cookie', 'vary'];

/** Where a reply goes. */
interface Destination {
  response: NodeResponse;
  isHead: boolean;
  /** Gets the error of a stream that fails. */
  onError: (thrown: unknown) => void;
}

interface Head {
  status: number;
  headers: [name: string, value: string][];
}

/** Sends a reply. If it throws, it has sent nothing. */
export async function write(reply: Reply, to: Destination, status = reply.status): Promise<void> {
  if (isClosed(rawResponseOf(to.response))) return discard(reply);
  const head = { status, headers: headersOf(reply) };
  const body = reply.body ?? undefined;
  if (!isWebStream(body)) return writeWhole(head, body, to);
  if (to.isHead || !hasBody(status)) {
    discard(reply);
    return writeWhole(head, undefined, to);
  }
  // The stream of any other reply already reports its own failure.
  return writeStream(head, isResponse(reply) ? toByteStream(body, to.onError) : body, to);
}

function headersOf(reply: Reply): Head['headers'] {
  if (!isResponse(reply)) return Object.entries(reply.headers);
  if (reply.bodyUsed || !reply.status) {
    throw new TypeError('The Response cannot be sent: it is an error, or its body has been read');
  }
  return responseHeadersOf(reply);
}

function writeWhole(
  head: Head,
  body: string | Uint8Array | undefined,
  { response, isHead }: Destination,
): Promise<void> | undefined {
  setHead(response, head);
  if (!isFastify(response)) {
    rawResponseOf(response).end(body);
    return undefined;
  }
  // Fastify's lib/head-route.js sets `Content-Length: 0` if there is no body, but not for a stream.
  response.send(body ?? (isHead ? new Blob([]).stream() : undefined));
  return untilSent(response);
}

async function writeStream(head: Head, source: ByteStream, to: Destination): Promise<void> {
  const { response } = to;
  const raw = rawResponseOf(response);
  const type = head.headers.find(([name]) => name === 'content-type')?.[1] ?? '';
  const isEventStream = /^text\/event-stream/i.test(type);

  const body = await startStream(source, (cancel) => raw.on('close', cancel), isEventStream);
  if (isClosed(raw)) return;
  const hasFailed = !body;
  if (hasFailed) return write(toServerErrorReply(), to);

  setHead(response, head);
  if (!isFastify(response)) return pipe(body, raw, isEventStream);
  response.send(body);
  return untilSent(response);
}

/** Fastify's `wrapThenable` sends a reply itself if a handler resolves while ours is in its hooks. */
export function untilSent(response: NodeResponse): Promise<void> | undefined {
  if (!isFastify(response) || response.sent || isClosed(response.raw)) return undefined;
  return new Promise((resolve) => {
    response.raw.on('close', resolve);
  });
}

function isClosed({ destroyed, stream }: RawResponse): boolean {
  return !!(destroyed ?? stream?.destroyed);
}

function setHead(response: NodeResponse, { status, headers }: Head): void {
  // A Response allows control characters that Node refuses. Check all before setting any.
  const invalid = headers.find(([, value]) => !isHeaderValue(value));
  if (invalid) throw new TypeError(`The value of the header ${invalid[0]} is not valid`);

  const target = isFastify(response) ? response : (response as RawResponse);
  for (const [name, value] of headers) {
    const isList = LIST_HEADERS.includes(name);
    const earlier = isList ? (target.getHeader(name) as string | string[] | undefined) : undefined;
    const values = earlier ? [earlier, value].flat() : value;
    if (earlier) target.removeHeader(name);
    if (isFastify(target)) target.header(name, values);
    else target.setHeader(name, values);
  }
  response.statusCode = status;
}

/** Writes a stream no faster than the client reads it. */
async function pipe(
  body: ByteStream,
  response: RawResponse,
  isEventStream: boolean,
): Promise<void> {
  const reader = body.getReader();
  let wake: (() => void) | undefined;
  const untilDrainedOrClosed = (): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
    });
  for (const event of ['drain', 'close']) response.on(event, () => wake?.());
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      // Lambda wrappers and some loggers return nothing, and never emit `drain`.
      const isFull = response.write(next.value) === false;
      // The `compression` middleware adds `flush`, and holds events back until it is called.
      if (isEventStream) response.flush?.();
      if (isFull && !isClosed(response)) await untilDrainedOrClosed();
    }
    response.end();
  } catch {
    // The failure has been reported. A normal end would make half of the body look complete.
    response.destroy();
  }
}
