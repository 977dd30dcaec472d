import type { ZodError } from 'zod';
import type { input } from 'zod/v4/core';
import { throwControlFlow } from './control-flow.js';
import type {
  AsyncHandler,
  AsyncHint,
  ErrorsOf,
  Gate,
  ResultOf,
  SyncHandler,
} from './inference.js';
import { findNothing, probeFor } from './large.js';
import { notify } from './notify.js';
import { crashed, refused } from './result.js';
import { createSide } from './side.js';
import type { GateOptions, GateSchemas, MaybePromise } from './types.js';
import { isError, isThenable, refuseAsync } from './values.js';

/** What every call of a gate gives. */
export type GateResult<T, E extends Error = Error> =
  { ok: true; data: T } | { ok: false; error: GateError<E> };

/** Which side failed. A handler's error was either returned (expected) or `thrown` (a crash). */
export type GateError<E extends Error = Error> =
  | { kind: 'input'; error: ZodError }
  | { kind: 'output'; error: ZodError }
  | { kind: 'handler'; error: E; thrown?: undefined }
  | { kind: 'handler'; error: Error; thrown: true };

/** `'input'`, `'output'` or `'handler'`. */
export type GateErrorKind = GateError['kind'];

/**
 * Wraps a synchronous handler in a gate that takes input of any type.
 *
 * @example
 * const double = withGate({ in: z.number(), out: z.number() }, (n) => n * 2);
 * double(21); // { ok: true, data: 42 }
 */
export function withGate<S extends GateSchemas, H extends SyncHandler<S>>(
  schemas: S,
  handler: H,
  options?: GateOptions<ErrorsOf<H>>,
): Gate<S, unknown, H, ResultOf<S, H>> {
  return createGate(runSync, schemas, handler as never, options as GateOptions) as never;
}

/**
 * {@link withGate} for callers that TypeScript can check: the input has the type that `in` takes.
 *
 * @example
 * const double = withGateFixedIn({ in: z.number(), out: z.number() }, (n) => n * 2);
 * double('21'); // a type error, and an `input` failure
 */
export function withGateFixedIn<S extends GateSchemas, H extends SyncHandler<S>>(
  schemas: S,
  handler: H,
  options?: GateOptions<ErrorsOf<H>>,
): Gate<S, input<S['in']>, H, ResultOf<S, H>> {
  return withGate(schemas, handler, options);
}

/**
 * {@link withGate} for a handler or schemas that may be asynchronous.
 *
 * @example
 * const getUser = withGateAsync({ in: z.uuid(), out: User }, (id) => db.users.find(id));
 * const result = await getUser(params.id);
 */
export function withGateAsync<S extends GateSchemas, H extends AsyncHandler<S> = AsyncHint<S>>(
  schemas: S,
  handler: H,
  options?: GateOptions<ErrorsOf<H>>,
): Gate<S, unknown, H, Promise<ResultOf<S, H>>> {
  return createGate(runAsync, schemas, handler as never, options as GateOptions) as never;
}

/**
 * {@link withGateFixedIn} for a handler or schemas that may be asynchronous.
 *
 * @example
 * const send = withGateFixedInAsync({ in: Order, out: z.void() }, (order) => publish(order));
 */
export function withGateFixedInAsync<
  S extends GateSchemas,
  H extends AsyncHandler<S> = AsyncHint<S>,
>(
  schemas: S,
  handler: H,
  options?: GateOptions<ErrorsOf<H>>,
): Gate<S, input<S['in']>, H, Promise<ResultOf<S, H>>> {
  return withGateAsync(schemas, handler, options);
}

type Result = GateResult<unknown>;
type Handler = (input: unknown, ...rest: unknown[]) => unknown;
export type Run = (input: unknown, ...rest: unknown[]) => MaybePromise<Result>;

/** Where a gate keeps what an adapter needs to make the same gate with other options. */
export const RECIPE: unique symbol = Symbol.for('r-gatekeeper.recipe');

export interface Recipe {
  gate: unknown;
  options: GateOptions;
  make: (options: GateOptions) => Run;
}

function createGate(
  run: (schemas: GateSchemas, handler: Handler, options: GateOptions) => Run,
  schemas: GateSchemas,
  handler: Handler,
  options: GateOptions = {},
): Run {
  if (typeof handler !== 'function') throw new TypeError('The handler must be a function');
  const make: Recipe['make'] = (options) => run(schemas, handler, options);
  const gate = make(options);
  return Object.assign(gate, { schemas, [RECIPE]: { gate, options, make } });
}

function runSync(schemas: GateSchemas, handler: Handler, options: GateOptions): Run {
  const checkInput = createSide('in', schemas, false, options);
  const checkOutput = createSide('out', schemas, false, options);
  return (input, ...rest) => {
    let result: Result;
    try {
      const probe = probeFor(schemas.in, input);
      result = checkInput(input, probe) as Result;
      if (result.ok) {
        const returned = handler(result.data, ...rest);
        if (isThenable(returned)) refuseAsync(returned);
        result = isError(returned)
          ? refused(returned)
          : (checkOutput(returned, probe && findNothing) as Result);
      }
    } catch (thrown) {
      throwControlFlow(thrown, options.rethrow);
      result = crashed(thrown);
    }
    if (!result.ok) notify(options.onError, result.error);
    return result;
  };
}

function runAsync(schemas: GateSchemas, handler: Handler, options: GateOptions): Run {
  const checkInput = createSide('in', schemas, true, options);
  const checkOutput = createSide('out', schemas, true, options);
  return async (input, ...rest) => {
    let result: Result | Promise<Result>;
    try {
      const probe = probeFor(schemas.in, input);
      // An `await` costs as much as a small compiled parse, so only promises get one.
      result = checkInput(input, probe);
      if (result instanceof Promise) result = await result;
      if (result.ok) {
        let returned = handler(result.data, ...rest);
        if (isThenable(returned)) returned = await returned;
        result = isError(returned)
          ? refused(returned)
          : checkOutput(returned, probe && findNothing);
        if (result instanceof Promise) result = await result;
      }
    } catch (thrown) {
      throwControlFlow(thrown, options.rethrow);
      result = crashed(thrown);
    }
    if (!result.ok) notify(options.onError, result.error);
    return result;
  };
}
