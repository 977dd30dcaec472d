import type { GateSchemas } from '../../core/types.js';
import { isResponse } from '../../core/values.js';
import type { Returned } from '../../errors/plain.js';
import type { GateError } from '../../gate.js';
import { endedEarly, tooLarge } from '../shared/bad-input.js';
import { Chunks } from '../shared/chunks.js';
import { assertAdapterOptions } from '../shared/options.js';
import type { AnyGate, NoContextFor, OptionsFor } from '../shared/types.js';
import { toSendable } from './forwarding.js';
import type { AnyHttpOptions, HttpOptions, RequestFor, WithContext } from './options.js';
import { discard, toServerErrorReply } from './reply.js';
import { alreadyRead, NO_BYTES, unreadableBody, type RequestBody } from './request.js';
import { findRouteParams } from './route-params.js';
import { createServe } from './serve.js';
import { isWebStream, startStream, type ByteStream } from './stream.js';

// Each hook may declare only some of the framework's arguments. The handler takes the longest list.
type Longer<A extends unknown[], B extends unknown[]> = A extends [...B, ...unknown[]]
  ? A
  : B extends [...A, ...unknown[]]
    ? B
    : A & B;

type Longest<Lists> = Lists extends [
  infer A extends unknown[],
  infer B extends unknown[],
  ...infer Rest,
]
  ? Longest<[Longer<A, B>, ...Rest]>
  : Lists extends [infer Only extends unknown[]]
    ? Only
    : never;

/**
 * Options of `toFetchHandler` that several routes share. If you give `C`, the handler's second
 * argument, then `context` is required. `Rest` is the arguments after the request.
 *
 * @example
 * const signedIn: FetchHandlerOptions<User, NextRequest> = { context: authenticate };
 */
export type FetchHandlerOptions<
  C = unknown,
  Req extends Request = Request,
  Rest extends unknown[] = unknown[],
> = HttpOptions<C, unknown, Error, Req, Rest> & WithContext<C>;

/**
 * Makes a route handler that takes a `Request` and returns a `Response`. The handler's second
 * argument is the request, unless `context` makes another.
 *
 * @example
 * export const POST = toFetchHandler(createOrder, { status: 201, context: authenticate });
 */
export function toFetchHandler<C, Req extends Request = RequestFor<C, Request>>(
  gate: AnyGate<unknown, [context: C]> & NoContextFor<C, RequestFor<C, Request>>,
): (request: Req & RequestFor<C, Request>, ...rest: unknown[]) => Promise<Response>;
export function toFetchHandler<
  C,
  Req extends Request = RequestFor<C, Request>,
  ForContext extends unknown[] = unknown[],
  ForInput extends unknown[] = unknown[],
  ForParams extends unknown[] = unknown[],
  ForVerify extends unknown[] = unknown[],
  ForRespond extends unknown[] = unknown[],
  ForError extends unknown[] = unknown[],
  T = unknown,
  F extends GateError = GateError,
>(
  gate: AnyGate<T, [context: C], GateSchemas, F>,
  options: OptionsFor<
    HttpOptions<
      C,
      T,
      Returned<F>,
      Req,
      ForContext,
      ForInput,
      ForParams,
      ForVerify,
      ForRespond,
      ForError
    >,
    C,
    NoInfer<Req>
  >,
): (
  request: Req,
  ...rest: Longest<[ForInput, ForContext, ForParams, ForVerify, ForRespond, ForError]>
) => Promise<Response>;
export function toFetchHandler(
  gate: AnyGate<unknown, never>,
  options: AnyHttpOptions = {},
): (request: Request, ...rest: unknown[]) => Promise<Response> {
  assertAdapterOptions(options);
  const serve = createServe(gate, options, { params: options.params ?? findRouteParams });
  // `Deno.serve` passes no request to a handler that declares no parameter.
  return async (request, ...rest) => {
    const { method, url, headers } = request;
    const readBody = (max: number): Promise<RequestBody> => readBytes(request, max);
    const header = (name: string): string | null => headers.get(name);
    const reply = await serve({ method, url, header, readBody }, [request, ...rest]);
    if (isResponse(reply)) return toSendable(reply);
    const { body, ...init } = reply;
    if (method === 'HEAD') {
      discard(reply);
      return new Response(null, init);
    }
    if (!isWebStream(body)) return new Response(body as BodyInit | undefined, init);
    return toStreamResponse(body, init, request.signal);
  };
}

async function toStreamResponse(
  stream: ByteStream,
  init: ResponseInit,
  signal: AbortSignal,
): Promise<Response> {
  // Once the server has the stream, it is the server that cancels it.
  let isWaiting = true;
  const started = await startStream(stream, (cancel) => {
    if (signal.aborted) cancel();
    signal.addEventListener('abort', () => {
      if (isWaiting) cancel();
    });
  });
  isWaiting = false;
  if (started) return new Response(started, init);
  const { body, ...errorInit } = toServerErrorReply();
  return new Response(body, errorInit);
}

async function readBytes(request: Request, max: number): Promise<RequestBody> {
  if (request.bodyUsed) return unreadableBody(alreadyRead);
  if (Number(request.headers.get('content-length')) > max) throw tooLarge(max);
  if (!request.body) return NO_BYTES;
  const reader = request.body.getReader();
  const chunks = new Chunks();
  let size = 0;
  while (size <= max) {
    const { done, value } = await reader.read().catch((cause) => Promise.reject(endedEarly(cause)));
    if (done) return chunks.join();
    chunks.add(value);
    size += value.length;
  }
  // The rest is left to the host. h3's `getRequestWebStream` goes on writing to a cancelled stream,
  // which ends the process. Other hosts close the socket, which loses the reply.
  reader.releaseLock();
  throw tooLarge(max);
}
