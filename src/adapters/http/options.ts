import type { MaybePromise } from '../../core/promises.js';
import type { CodesOf, PlainResult } from '../../errors/plain.js';
import type { OnError } from '../shared/report.js';
import type { ContextAnswer, HasContext } from '../shared/types.js';
import type { NodeResponse } from './node/types.js';
import type { BodyOptions } from './request.js';
import type { StatusOptions } from './response.js';

// Allows any string, because `context` has codes too, and makes an editor suggest the handler's.
type Suggested<Code extends string> = string extends Code ? string : Code | (string & {});

/** In `toNodeHandler`, a hook may also answer itself, as in `return res.status(401).end()`. */
type Refusal<Rest extends unknown[]> = Error | Response | Extract<NoInfer<Rest>[0], NodeResponse>;

/**
 * The options of both handlers. Each hook gets the request and then the framework's other
 * arguments. Each has its own type parameter for those.
 */
export interface HttpOptions<
  C,
  T,
  E,
  Req,
  ForContext extends unknown[],
  ForInput extends unknown[] = ForContext,
  ForParams extends unknown[] = ForContext,
  ForVerify extends unknown[] = ForContext,
  ForRespond extends unknown[] = ForContext,
  ForError extends unknown[] = ForContext,
>
  extends BodyOptions, StatusOptions {
  /**
   * Makes the handler's second argument, before the body is read. To refuse the request, return a
   * `PublicError` or a `Response`.
   * @default the request
   */
  context?:
    ((request: Req, ...rest: ForContext) => ContextAnswer<C, Refusal<ForContext>>) | undefined;
  /** Checks a signature against the body's exact bytes. To accept it, return `true`. */
  verify?: (
    bytes: Uint8Array<ArrayBuffer>,
    request: Req,
    ...rest: ForVerify
  ) => MaybePromise<boolean | Error>;
  /**
   * Returns the route parameters. Those that the input declares override the query or body.
   * @default `request.params`. `toFetchHandler` also finds `params` in its second argument, or Hono's
   */
  params?: ((request: Req, ...rest: ForParams) => MaybePromise<object | undefined>) | undefined;
  /** Makes the gate's input from the decoded query or body. It may refuse like `context`. */
  input?: ((decoded: unknown, request: Req, ...rest: ForInput) => unknown) | undefined;
  /** Changes the reply. Return a `Response`, or nothing for the usual reply. */
  respond?:
    | ((
        result: PlainResult<T, Suggested<CodesOf<E>>>,
        status: number,
        request: Req,
        ...rest: ForRespond
        // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a hook need not return
      ) => MaybePromise<Response | undefined | void>)
    | undefined;
  /**
   * Called for every failure. If it declares a second parameter, it gets the framework's arguments.
   * @default `console.error`, for failures that are hidden from the client
   */
  onError?: OnError<[request: Req, ...rest: ForError]> | undefined;
}

/** Makes `context` required, unless nothing is known about the handler's second argument. */
export type WithContext<C> = unknown extends C ? unknown : HasContext;

export type AnyHttpOptions = HttpOptions<unknown, unknown, Error, unknown, unknown[]>;

/** The type of request that a handler's second parameter asks for, if it is one. */
export type RequestFor<C, Usual> = [C] extends [Usual] ? C : Usual;
