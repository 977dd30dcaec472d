import type { ZodError } from 'zod';
import type { input, output } from 'zod/v4/core';
import {
  CALLER_SIGNAL,
  RETHROW,
  throwControlFlow,
  throwReturnedSignal,
  type Caller,
} from './core/control-flow.js';
import type { AsyncHandler, AsyncHint, ErrorsOf, RestOf, SyncHandler } from './core/inference.js';
import { findNothing, probeFor } from './core/large.js';
import {
  crashed,
  isError,
  isThenable,
  notify,
  refuseAsync,
  refused,
  type MaybePromise,
} from './core/outcome.js';
import { createSide } from './core/side.js';
import type { GateSchemas, GateSchemaType, ParseOptions } from './core/types.js';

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
 * What the four wrappers make. With no type arguments, it is any gate.
 *
 * @example
 * const describe = (gate: Gate) => z.toJSONSchema(gate.schemas.in);
 */
export type Gate<
  Input = never,
  Result = MaybePromise<GateResult<unknown>>,
  Rest extends unknown[] = never[],
  Schemas = GateSchemas,
> = {
  (input: Input, ...rest: Rest): Result;
  readonly schemas: Schemas;
};

/** The options of all four wrappers. */
export interface GateOptions<E extends Error = Error> extends ParseOptions {
  /** Called once for each failed call. If it throws or rejects, nothing changes. */
  onError?: (error: GateError<E>) => unknown;
  /** Return true to let an exception through, unreported. */
  rethrow?: (thrown: unknown) => boolean;
  /** Candidate schemas to try on live traffic. They never change a result. */
  dryRun?: {
    in?: GateSchemaType;
    out?: GateSchemaType;
    /** Called when a candidate refuses, or throws on, a value that the live schema accepted. */
    onMismatch: (error: GateError) => unknown;
  };
}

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
): Gate<unknown, GateResult<output<S['out']>, ErrorsOf<H>>, RestOf<H>, S> {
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
): Gate<input<S['in']>, GateResult<output<S['out']>, ErrorsOf<H>>, RestOf<H>, S> {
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
): Gate<unknown, Promise<GateResult<output<S['out']>, ErrorsOf<H>>>, RestOf<H>, S> {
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
): Gate<input<S['in']>, Promise<GateResult<output<S['out']>, ErrorsOf<H>>>, RestOf<H>, S> {
  return withGateAsync(schemas, handler, options);
}

type Result = GateResult<unknown>;
type Handler = (input: unknown, ...rest: unknown[]) => unknown;
type Run = (this: Caller, input: unknown, ...rest: unknown[]) => MaybePromise<Result>;

function createGate(
  run: typeof runSync,
  schemas: GateSchemas,
  handler: Handler,
  options: GateOptions = {},
): Run {
  if (typeof handler !== 'function') throw new TypeError('The handler must be a function');
  return Object.assign(run(schemas, handler, options), { schemas, [RETHROW]: options.rethrow });
}

// The course of a call: check the input, run the handler, check what it gave, report a failure.
function runSync(schemas: GateSchemas, handler: Handler, options: GateOptions): Run {
  const checkInput = createSide('in', schemas, false, options);
  const checkOutput = createSide('out', schemas, false, options);
  return function (input, ...rest) {
    let result: Result;
    try {
      const probe = probeFor(schemas.in, input);
      result = checkInput(input, probe) as Result;
      if (result.ok) {
        const returned = handler(result.data, ...rest);
        if (isThenable(returned)) refuseAsync(returned);
        if (isError(returned)) result = refused(returned);
        else result = checkOutput(returned, probe && findNothing) as Result;
      }
    } catch (thrown) {
      throwControlFlow(thrown, options.rethrow, this?.[CALLER_SIGNAL]);
      result = crashed(thrown);
    }
    return result.ok ? result : fail(result, options, this);
  };
}

// The same course. An `await` costs as much as a small compiled parse, so only promises get one.
function runAsync(schemas: GateSchemas, handler: Handler, options: GateOptions): Run {
  const checkInput = createSide('in', schemas, true, options);
  const checkOutput = createSide('out', schemas, true, options);
  return async function (input, ...rest) {
    let result: Result | Promise<Result>;
    try {
      const probe = probeFor(schemas.in, input);
      result = checkInput(input, probe);
      if (result instanceof Promise) result = await result;
      if (result.ok) {
        let returned = handler(result.data, ...rest);
        if (isThenable(returned)) returned = await returned;
        if (isError(returned)) result = refused(returned);
        else result = checkOutput(returned, probe && findNothing);
        if (result instanceof Promise) result = await result;
      }
    } catch (thrown) {
      throwControlFlow(thrown, options.rethrow, this?.[CALLER_SIGNAL]);
      result = crashed(thrown);
    }
    return result.ok ? result : fail(result, options, this);
  };
}

function fail(result: Result & { ok: false }, options: GateOptions, caller: Caller): Result {
  const { error } = result;
  if (error.kind === 'handler' && !error.thrown)
    throwReturnedSignal(error.error, caller?.[CALLER_SIGNAL]);
  notify(options.onError, error);
  return result;
}
