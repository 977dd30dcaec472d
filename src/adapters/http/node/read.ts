import type { GateSchemaType } from '../../../core/types.js';
import { isEmptyObject } from '../../../core/values.js';
import { ownStatusOf } from '../../../errors/libraries.js';
import { takesNoInput } from '../../../form/field.js';
import type { FormEntries } from '../../../form/tree.js';
import { BadInput, endedEarly, tooLarge } from '../../shared/bad-input.js';
import type { Bytes } from '../../shared/bytes.js';
import { Chunks } from '../../shared/chunks.js';
import { flattenFields } from '../form-body.js';
import {
  alreadyRead,
  NO_BYTES,
  unreadableBody,
  type Incoming,
  type RequestBody,
} from '../request.js';
import { rawRequestOf } from './raw.js';
import type { NodeRequest, RawRequest } from './types.js';
import { isEmptyMultipart, isMultipart, readUploads } from './uploads.js';

/** What decides how a body that a framework has parsed is read. */
interface Route {
  schema: GateSchemaType;
  hasInputHook: boolean;
}

export function toIncoming(request: NodeRequest, route: Route): Incoming {
  const { method = 'GET', url = '', headers } = request;
  const raw = rawRequestOf(request);
  let isReadByFramework = false;
  return {
    method,
    url,
    originalUrl: (request as { originalUrl?: string }).originalUrl,
    parsedQuery: () => ownQueryOf(request),
    header(name) {
      // A framework that has read the body has also decompressed it.
      if (isReadByFramework && name === 'content-encoding') return undefined;
      const value = headers[name]?.toString();
      return name === 'content-type' && isMock(raw) ? (value ?? 'application/json') : value;
    },
    readBody(max) {
      if (declaredSizeOf(request) > max) throw tooLarge(max);
      if (raw.aborted) throw endedEarly();
      // `request.body` does not tell: body-parser 1, in Express 4, sets it to `{}` without reading.
      isReadByFramework = isMock(raw) || raw.readableEnded || !!raw.readableDidRead;
      return isReadByFramework ? readFromFramework(request, route, max) : readBytes(raw, max);
    },
  };
}

/** Express 5's inherited `query` parses the URL again each time, so middleware cannot change it. */
function ownQueryOf(request: NodeRequest): unknown {
  return Object.hasOwn(request, 'query') ? (request as { query?: unknown }).query : undefined;
}

/** A mock, such as one from node-mocks-http, has a `body` but no stream. */
function isMock(raw: RawRequest): boolean {
  return typeof raw.resume !== 'function';
}

function declaredSizeOf({ headers }: NodeRequest): number {
  return Number(headers['content-length']);
}

/** Takes the body from `request.body`, where a framework or a mock has put it. */
function readFromFramework(request: NodeRequest, route: Route, max: number): RequestBody {
  let body: unknown;
  try {
    body = (request as { body?: unknown }).body;
  } catch (cause) {
    return unreadableBody(() => blameSender(cause as Error));
  }
  const isEmpty = isMock(rawRequestOf(request))
    ? isEmptyMock(request, body, route)
    : wasSentEmpty(request);
  if (isEmpty) return NO_BYTES;

  const { rawBody } = request as { rawBody?: unknown };
  const bytes = [body, rawBody].find((each) => each instanceof Uint8Array) as Bytes | undefined;
  if (bytes && bytes.length > max) throw tooLarge(max);
  const isParsed = body !== undefined && body !== bytes;
  if (isParsed) return { parsed: () => body, fields: () => fieldsOf(request, body, route), bytes };
  if (bytes) return bytes;
  if (isEmptyMultipart(request)) return { parsed: () => undefined, fields: () => [] };
  return unreadableBody(alreadyRead);
}

// Body parsers turn an empty body into `{}`, so only the request can tell.
function wasSentEmpty(request: NodeRequest): boolean {
  const size = declaredSizeOf(request);
  return Number.isNaN(size) ? rawRequestOf(request).readableDidRead === false : size === 0;
}

// A mock's body is `{}` by default, which counts as no body where none is expected.
function isEmptyMock({ method }: NodeRequest, body: unknown, { schema }: Route): boolean {
  return isEmptyObject(body ?? {}) && (method === 'DELETE' || takesNoInput(schema));
}

function fieldsOf(request: NodeRequest, body: unknown, route: Route): FormEntries {
  const { schema, hasInputHook } = route;
  return isMultipart(request)
    ? readUploads(request, schema, hasInputHook)
    : flattenFields(body, schema);
}

/** With `setLazyProp` in @vercel/node, `request.body` parses the body, and may throw a 400. */
function blameSender(cause: Error): never {
  const status = ownStatusOf(cause) ?? 500;
  if (status >= 500) throw cause;
  throw new BadInput(`The body could not be read: ${cause.message}`, { cause, status });
}

// With events, because leaving a `for await` would destroy the socket before a 413 could be sent.
function readBytes(request: RawRequest, max: number): Promise<Bytes> {
  if (request.readableEncoding)
    throw new TypeError("The request's body was set to be read as text");
  if (request.destroyed) throw endedEarly();
  return new Promise((resolve, reject) => {
    let chunks: Chunks | undefined = new Chunks();
    let size = 0;
    const fail = (makeError: () => Error): void => {
      if (chunks) reject(makeError());
      chunks = undefined;
    };
    request.on('data', (chunk: Uint8Array) => {
      size += chunk.length;
      if (size > max) fail(() => tooLarge(max));
      chunks?.add(chunk);
    });
    request.on('end', () => {
      // Over HTTP/2, a request that is aborted also emits `end`.
      if (request.aborted) fail(endedEarly);
      if (chunks) resolve(chunks.join());
      chunks = undefined;
    });
    request.on('error', (cause: unknown) => fail(() => endedEarly(cause)));
    request.on('close', () => fail(endedEarly));
    request.resume();
  });
}

/** How long to read the rest of a refused body. Closing at once could lose the reply. */
const LINGER_MS = 2000;

/** Discards the rest of a body. It resolves to true at the body's end, or to false on timeout. */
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
