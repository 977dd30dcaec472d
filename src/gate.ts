import type { ZodError } from 'zod';
import type { input, output } from 'zod/v4/core';
import { ADAPTER_RETHROW, RETHROW, type AdapterThis } from './core/adapter-link.js';
import { createCheck } from './core/check.js';
import { rethrowIfControlFlow, throwReturnedControlFlow } from './core/control-flow.js';
import { returnedError, thrownError } from './core/failure.js';
import { assertHandler, assertNotServerAction, defineText } from './core/gate-function.js';
import type { AsyncHandler, AsyncHint, ErrorsOf, RestOf, SyncHandler } from './core/inference.js';
import {
  fireAndForget,
  isThenable,
  throwNeedsAsyncGate,
  type MaybePromise,
} from './core/promises.js';
import type { GateSchemas, GateSchemaType, ParseOptions } from './core/types.js';
import { isError } from './core/values.js';

/** What a gate returns: the parsed output, or the reason for the failure. */
export type GateResult<T, E extends Error = Error> =
  { ok: true; data: T } | { ok: false; error: GateError<E> };

/**
 * Why a call failed. With `zod/mini`, a `ZodError` lacks the deprecated methods such as
 * `.flatten()`, despite its type.
 */
export type GateError<E extends Error = Error> =
  | { kind: 'input'; error: ZodError }
  | { kind: 'output'; error: ZodError }
  | { kind: 'handler'; error: E; thrown?: undefined }
  | { kind: 'handler'; error: Error; thrown: true };

/** `'input'`, `'output'` or `'handler'`. */
export type GateErrorKind = GateError['kind'];

/** A result that is not `ok`. */
export type Failure = { ok: false; error: GateError };

/**
 * A function made by one of the four wrappers. Without type arguments, it stands for any gate.
 *
 * To pass such a parameter to an adapter, give it the first three arguments, as in
 * `Gate<unknown, Promise<GateResult<unknown>>, []>`. The action adapters need them, and the others
 * cannot check `context` without them.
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
  /** Called once for each failed call. If it throws or rejects, the result stays the same. */
  onError?: ((error: GateError<E>) => unknown) | undefined;
  /** Return `true` to rethrow an exception. The gate then returns no result and skips `onError`. */
  rethrow?: ((thrown: unknown) => boolean) | undefined;
  /** Schemas to try on real calls before you switch to them. They never change a result. */
  dryRun?:
    | {
        in?: GateSchemaType;
        out?: GateSchemaType;
        /** Called when one of these fails on a value that the gate's own schema accepted. */
        onMismatch: (error: GateError) => unknown;
      }
    | undefined;
}

/**
 * Wraps a synchronous handler in a gate, which validates its input and its output.
 *
 * @param schemas `in` validates the input, and `out` validates what the handler returns
 * @param handler gets the parsed input, and returns the output or an `Error`
 * @example
 * const double = withGate({ in: z.number(), out: z.number() }, (n) => n * 2);
 * double(21); // { ok: true, data: 42 }
 */
export function withGate<S extends GateSchemas, H extends SyncHandler<S>>(
  schemas: S,
  handler: H,
  options?: GateOptions<ErrorsOf<H>>,
): Gate<unknown, GateResult<output<S['out']>, ErrorsOf<H>>, RestOf<H>, S> {
  return createGate(syncCall, schemas, handler as never, options as GateOptions) as never;
}

/**
 * Like {@link withGate}, but TypeScript also checks the caller's argument against `in`.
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
 * Like {@link withGate}, but the handler and the schemas may be asynchronous.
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
  return createGate(asyncCall, schemas, handler as never, options as GateOptions) as never;
}

/**
 * Like {@link withGateFixedIn}, but the handler and the schemas may be asynchronous.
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
type CheckRest = (rest: unknown[]) => void;
type Call = (this: AdapterThis, input: unknown, ...rest: unknown[]) => MaybePromise<Result>;

function createGate(
  createCall: typeof syncCall,
  schemas: GateSchemas,
  handler: Handler,
  options: GateOptions = {},
): Call {
  assertHandler(handler);
  // The handler trusts the arguments after the input, so a client must not be able to send them.
  const checkRest: CheckRest = (rest) => {
    if (rest.length) assertNotServerAction(call);
  };
  const call = createCall(schemas, handler, options, checkRest);
  defineText(call, handler);
  return Object.assign(call, { schemas, [RETHROW]: options.rethrow });
}

// A call has four steps: check the input, run the handler, check the output, report a failure.
function syncCall(
  schemas: GateSchemas,
  handler: Handler,
  options: GateOptions,
  checkRest: CheckRest,
): Call {
  const checkInput = createCheck('in', schemas, false, options);
  const checkOutput = createCheck('out', schemas, false, options);
  return function (input, ...rest) {
    checkRest(rest);
    let result: Result;
    try {
      result = checkInput(input) as Result;
      if (result.ok) {
        const output = handler(result.data, ...rest);
        if (isThenable(output)) throwNeedsAsyncGate(output);
        result = isError(output) ? returnedError(output) : (checkOutput(output) as Result);
      }
    } catch (thrown) {
      rethrowIfControlFlow(thrown, options.rethrow, this?.[ADAPTER_RETHROW]);
      result = thrownError(thrown);
    }
    return result.ok ? result : report(result, options, this);
  };
}

// The same steps. Only promises are awaited, because an `await` costs as much as a small parse.
function asyncCall(
  schemas: GateSchemas,
  handler: Handler,
  options: GateOptions,
  checkRest: CheckRest,
): Call {
  const checkInput = createCheck('in', schemas, true, options);
  const checkOutput = createCheck('out', schemas, true, options);
  return async function (input, ...rest) {
    checkRest(rest);
    let result: Result | Promise<Result>;
    try {
      result = checkInput(input);
      if (result instanceof Promise) result = await result;
      if (result.ok) {
        let output = handler(result.data, ...rest);
        if (isThenable(output)) output = await output;
        result = isError(output) ? returnedError(output) : checkOutput(output);
        if (result instanceof Promise) result = await result;
      }
    } catch (thrown) {
      rethrowIfControlFlow(thrown, options.rethrow, this?.[ADAPTER_RETHROW]);
      result = thrownError(thrown);
    }
    return result.ok ? result : report(result, options, this);
  };
}

function report(failure: Failure, { onError }: GateOptions, adapter: AdapterThis): Failure {
  const { error } = failure;
  const wasReturned = error.kind === 'handler' && !error.thrown;
  // A handler may catch a framework's control flow, such as a redirect, and return it.
  if (wasReturned) throwReturnedControlFlow(error.error, adapter?.[ADAPTER_RETHROW]);
  if (onError) fireAndForget(() => onError(error));
  return failure;
}
