import type { input, output } from 'zod/v4/core';
import type { AsyncHandler, AsyncHint, ErrorsOf } from '../core/inference.js';
import type { MaybePromise } from '../core/promises.js';
import type { GateSchemas } from '../core/types.js';
import type { Gate, GateError, GateOptions, GateResult } from '../gate.js';

/**
 * Makes gates that share steps, errors and listeners. Each method returns a new factory.
 *
 * @typeParam Rest the arguments of a gate after its input: the context that it must be given
 * @typeParam Context what the next step or the handler gets, with the fields that steps have added
 * @typeParam Errors the errors that steps return, and the exposed classes
 */
export interface GateFactory<Rest extends unknown[], Context, Errors extends Error = never> {
  /**
   * Makes an async gate. Its second argument is the context.
   *
   * @param name tells the gate apart in steps, listeners and error messages
   * @example
   * const getUser = appGate('getUser', { in: Id, out: User }, ({ id }, { user }) => find(id, user));
   */
  <
    S extends GateSchemas,
    H extends AsyncHandler<S, [context: Context]> = AsyncHint<S, [context: Context]>,
  >(
    name: string,
    schemas: S,
    handler: H,
    options?: GateOptions<Errors | ErrorsOf<H>>,
  ): Gate<input<S['in']>, Promise<GateResult<output<S['out']>, Errors | ErrorsOf<H>>>, Rest, S>;

  /**
   * Makes the errors of these classes public, as a `PublicError` is, so that a client sees their
   * messages. A thrown one then counts as returned, unless its status is a 5xx.
   *
   * @example
   * createGateFactory<Context>().expose(ApiError);
   */
  expose<Classes extends ErrorClass[]>(
    ...classes: Classes
  ): GateFactory<Rest, Context, Errors | InstanceOf<Classes[number]>>;

  /**
   * Adds a step that runs before the input is validated. It returns `allow()` or an `Error`.
   *
   * @example
   * publicGate.before(({ context: { user }, allow }) =>
   *   user ? allow({ user }) : new PublicError('Sign in', { status: 401 }),
   * );
   */
  before<Answer extends MaybePromise<AnyAllowed | Error>>(
    step: (call: BeforeCall<Context>) => Answer,
  ): GateFactory<Rest, ContextAfter<Context, Answer>, Errors | ErrorsOf<() => Answer>>;

  /**
   * Adds a step that runs around all that is added after it. It must call `run` once, and
   * return or await it. The items of a returned stream are made after the step has ended.
   *
   * @example
   * publicGate.around(({ name, run }) => Sentry.startSpan({ name }, run));
   */
  around(step: (call: AroundCall<Context>) => unknown): GateFactory<Rest, Context, Errors>;

  /**
   * Adds a listener that hears each call's result once. The gate does not wait for it.
   *
   * @example
   * publicGate.onResult(({ serverError }) => serverError && Sentry.captureException(serverError));
   */
  onResult(listener: (call: EndedCall<Context>) => unknown): GateFactory<Rest, Context, Errors>;
}

export type FactoryOptions = Pick<
  GateOptions,
  'errorMap' | 'rethrow' | 'failFast' | 'maxIssues' | 'compile'
>;

/** It has no `then`, so that a context whose `await` is missing does not compile. */
export type GivenContext<Context> = Context & { then?: never };

export type ErrorClass = abstract new (...args: never) => Error;

type InstanceOf<Class> = Class extends abstract new (...args: never) => infer Instance
  ? Extract<Instance, Error>
  : never;

// The argument of each kind of step. Type aliases, so that a user's declaration file can write them out.

export type BeforeCall<Context> = {
  /** The gate's name. */
  readonly name: string;
  readonly context: Context;
  /** The input as the gate got it. Nothing has validated it yet. */
  readonly rawInput: unknown;
  /** Return its result to let the call go on. The fields that you give it are added to the context. */
  readonly allow: {
    (): Allowed<Record<never, never>>;
    <const Added extends object>(added: GivenContext<Added>): Allowed<Added>;
  };
};

export type AroundCall<Context> = {
  /** The gate's name. */
  readonly name: string;
  readonly context: Context;
  /** Runs the rest of the call. For a failure, it rejects with what `unwrap` throws. */
  readonly run: () => Promise<void>;
};

export type EndedCall<Context> = {
  /** The gate's name. */
  readonly name: string;
  /** The fields that the call had when it ended. A call that was refused early lacks some. */
  readonly context: Readonly<Partial<Context>>;
  readonly result:
    | { readonly ok: true; readonly data: unknown }
    | { readonly ok: false; readonly error: Readonly<GateError> };
  /** The error of a failure whose status is 500 or more: the one for an error tracker. */
  readonly serverError: Error | undefined;
  /** Set if the call ended with control flow, such as a redirect. `result` then has it as its error. */
  readonly rethrown?: true;
  /** The time in the gate. If an adapter refused the call, the time in that adapter. */
  readonly durationMs: number;
};

declare const ADDED: unique symbol;

/** What `allow` returns. `Added` is the fields that it adds to the context. */
export interface Allowed<Added> {
  // Invariant. Otherwise TypeScript would merge the branches of a step that add different fields.
  readonly [ADDED]: (added: Added) => Added;
}

interface AnyAllowed {
  readonly [ADDED]: (added: never) => unknown;
}

type AddedBy<Answer> = Answer extends Allowed<infer Added> ? Added : never;

/** A step that never allows a call leaves the type as it is, so that its gates still compile. */
type ContextAfter<Context, Answer> = [AddedBy<Awaited<Answer>>] extends [never]
  ? Context
  : Merge<Context, AddedBy<Awaited<Answer>>>;

/** The type of `{ ...context, ...added }`, for each member of the two unions. */
type Merge<Context, Added> = Context extends unknown
  ? Added extends unknown
    ? Flat<Kept<Context, Added> & Overwritten<Context, Added>>
    : never
  : never;

type Kept<Context, Added> = {
  [Key in keyof Context as Key extends keyof Added ? never : Key]: Context[Key];
};

/** An optional field may be missing, and the context then keeps its own. */
type Overwritten<Context, Added> = {
  [Key in keyof Added]: Added extends Record<Key, unknown>
    ? Added[Key]
    : Added[Key] | Context[Key & keyof Context];
};

// The intersection makes an editor show the fields, and not this type's name.
type Flat<Fields> = { -readonly [Key in keyof Fields]: Fields[Key] } & NonNullable<unknown>;
