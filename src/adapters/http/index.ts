import { readRequest, type BodyOptions } from './request.js';
import { toHttpResponse, type ResponseOptions } from './response.js';
import {
  createCall,
  type AdapterOptions,
  type AnyGate,
  type NoContextFor,
  type OptionsFor,
} from '../shared/call.js';

export { toHttpResponse };

interface FetchOptions<
  C,
  Req extends Request,
  ForContext extends unknown[],
  ForInput extends unknown[],
>
  extends AdapterOptions<C, [request: Req, ...rest: ForContext]>, BodyOptions, ResponseOptions {
  /** Makes the gate's input from the decoded query or body, say to add route parameters. */
  input?: (decoded: unknown, request: Req, ...rest: ForInput) => unknown;
}

// `context` and `input` may each name only some of the framework's further arguments.
type Longer<A extends unknown[], B extends unknown[]> = A extends [...B, ...unknown[]]
  ? A
  : B extends [...A, ...unknown[]]
    ? B
    : A & B;

/**
 * Serves a gate to anything that speaks `Request` and `Response`. The handler's second argument is
 * the request, unless `context` makes another.
 *
 * @example
 * export const POST = toFetchHandler(createOrder, { status: 201, context: authenticate });
 */
export function toFetchHandler<C, Req extends Request = Request>(
  gate: AnyGate<unknown, [context: C]> & NoContextFor<C, Request>,
): (request: Req, ...rest: unknown[]) => Promise<Response>;
export function toFetchHandler<
  C,
  Req extends Request = Request,
  ForContext extends unknown[] = unknown[],
  ForInput extends unknown[] = unknown[],
>(
  gate: AnyGate<unknown, [context: C]>,
  options: OptionsFor<FetchOptions<C, Req, ForContext, ForInput>, C, Request>,
): (request: Req, ...rest: Longer<ForInput, ForContext>) => Promise<Response>;
export function toFetchHandler(
  gate: AnyGate<unknown, never>,
  options: FetchOptions<unknown, Request, unknown[], unknown[]> = {},
): (request: Request, ...rest: unknown[]) => Promise<Response> {
  const { context, input } = options;
  const call = createCall(gate, { context, defaults: ([request]) => [request] });
  return async (...args) => {
    const [request] = args;
    const result = await call(args, () => {
      const decoding = readRequest(request, gate.schemas.in, options);
      return input ? decoding.then((decoded) => input(decoded, ...args)) : decoding;
    });
    const { body, ...init } = toHttpResponse(result, options);
    return new Response(request.method === 'HEAD' ? null : body, init);
  };
}
