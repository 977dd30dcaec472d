import { rethrowOf } from '../../../core/adapter-link.js';
import type { GateSchemas } from '../../../core/types.js';
import type { Returned } from '../../../errors/plain.js';
import { isResponseLike } from '../../../errors/replies.js';
import type { GateError } from '../../../gate.js';
import { assertAdapterOptions } from '../../shared/options.js';
import { createReporter, reportCrash, type Reporter } from '../../shared/report.js';
import type { AnyGate, NoContextFor, OptionsFor } from '../../shared/types.js';
import type { AnyHttpOptions, HttpOptions, RequestFor, WithContext } from '../options.js';
import { discard, toCrashReply, toHookReply, type Reply } from '../reply.js';
import { createServe } from '../serve.js';
import { isAnswered, statusSetByRespond, wrapHooks } from './hooks.js';
import { isFastify, rawRequestOf, rawResponseOf } from './raw.js';
import { drain, toIncoming } from './read.js';
import type { NodeRequest, NodeResponse } from './types.js';
import { untilSent, write } from './write.js';

/**
 * Options of `toNodeHandler` that several routes share. If you give `C`, the handler's second
 * argument, then `context` is required.
 *
 * @example
 * const signedIn: NodeHandlerOptions<User, Request, Response> = { context: authenticate };
 */
export type NodeHandlerOptions<
  C = unknown,
  Req extends NodeRequest = NodeRequest,
  Res extends NodeResponse = NodeResponse,
> = HttpOptions<C, unknown, Error, Req, [response: Res]> & WithContext<C>;

/**
 * Makes a route handler for Express, Fastify or `node:http`. The handler's second argument is the
 * framework's request, unless `context` makes another.
 *
 * It writes the reply itself, so Express's `json replacer` and error middleware do not apply. In
 * Fastify, response schemas, the error handler and the `preSerialization` and `onError` hooks do
 * not. Fastify's own parsers answer a malformed body before `context` runs, unless you remove them.
 *
 * @example
 * app.put('/orders/:id', toNodeHandler(updateOrder, { context: authenticate }));
 */
export function toNodeHandler<C>(
  gate: AnyGate<unknown, [context: C]> & NoContextFor<C, RequestFor<C, NodeRequest>>,
): (request: RequestFor<C, NodeRequest>, response: NodeResponse) => Promise<void>;
export function toNodeHandler<
  C,
  Req extends NodeRequest = RequestFor<C, NodeRequest>,
  Res extends NodeResponse = NodeResponse,
  T = unknown,
  F extends GateError = GateError,
>(
  gate: AnyGate<T, [context: C], GateSchemas, F>,
  options: OptionsFor<HttpOptions<C, T, Returned<F>, Req, [response: Res]>, C, NoInfer<Req>>,
): (request: Req, response: Res) => Promise<void>;
export function toNodeHandler(
  gate: AnyGate<unknown, never>,
  options: AnyHttpOptions = {},
): (request: NodeRequest, response: NodeResponse, next?: unknown) => Promise<void> {
  assertAdapterOptions(options);
  const serve = createServe(gate, options, wrapHooks(options, gate));

  return async (request, response, next) => {
    const report = createReporter(gate, options, [request, response]);
    let reply: Reply;
    try {
      const incoming = toIncoming(request, {
        schema: gate.schemas.in,
        hasInputHook: !!options.input,
      });
      reply = await serve(incoming, [request, response]);
    } catch (thrown) {
      if (isResponseLike(thrown)) {
        reply = toHookReply(thrown, report);
      } else if (typeof next === 'function') {
        // `Layer.handle_request` in Express 4 ignores a rejection.
        (next as (error: unknown) => void)(thrown);
        return;
      } else if (isFastify(response) || 'app' in request || rethrowOf(gate)(thrown)) {
        throw thrown;
      } else {
        // Under `node:http`, nothing would catch a rejection, and it would end the process.
        reply = toCrashReply(thrown, report);
      }
    }

    await send(reply, request, response, report);
  };
}

async function send(
  reply: Reply,
  request: NodeRequest,
  response: NodeResponse,
  report: Reporter,
): Promise<void> {
  if (isAnswered(response)) {
    discard(reply);
    return untilSent(response);
  }
  if (rawRequestOf(request).complete === false) await dropUnreadBody(request, response);
  const isHead = request.method === 'HEAD';
  const onError = (thrown: unknown): unknown => reportCrash(thrown, report);
  try {
    await write(reply, { response, isHead, onError }, statusSetByRespond(response));
  } catch (thrown) {
    discard(reply);
    const crash = toCrashReply(thrown, report);
    if (!isAnswered(response)) await write(crash, { response, isHead, onError });
  }
}

async function dropUnreadBody(request: NodeRequest, response: NodeResponse): Promise<void> {
  const { 'content-length': length, 'transfer-encoding': encoding } = request.headers;
  const rawRequest = rawRequestOf(request);
  if (rawRequest.destroyed || (!encoding && !Number(length))) return;
  const raw = rawResponseOf(response);
  const draining = drain(rawRequest);
  if (raw.shouldKeepAlive === false) {
    // Node closes such a connection as soon as the reply is sent, and the client may then lose it.
    await draining;
    return;
  }
  raw.on('finish', () => {
    void draining.then((hasEnded) => {
      if (!hasEnded) rawRequest.destroy();
    });
  });
}
