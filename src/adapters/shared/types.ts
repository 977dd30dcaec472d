import type { MaybePromise } from '../../core/promises.js';
import type { GateSchemas } from '../../core/types.js';
import type { ResultWith } from '../../errors/plain.js';
import type { Gate, GateError } from '../../gate.js';
import type { ReportOptions } from './report.js';

/** A sync or async gate with the data `T` or the failure `F`. Its handler also takes `Rest`. */
export type AnyGate<
  T,
  Rest extends unknown[],
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
> = Gate<never, MaybePromise<ResultWith<T, F>>, Rest, S>;

/** Any value except `false`, `null` and `undefined`, which look like refusals, and their promises. */
type Present = (object & { then?: never }) | string | number | bigint | symbol | true;

/** What `context` may return for a handler that takes `C`. */
export type ContextAnswer<C, Refused = Error> = MaybePromise<(NoInfer<C> & Present) | Refused>;

// `Hook` infers the whole `context` function. Inferring only its result would widen literals.
export interface AdapterOptions<
  C,
  Args extends unknown[],
  Hook = unknown,
> extends ReportOptions<Args> {
  /**
   * Makes the handler's second argument from the framework's arguments. It runs before the input is
   * read. To refuse the call, return a `PublicError`.
   */
  context?: (((...args: Args) => ContextAnswer<C>) & Hook) | undefined;
}

export interface HasContext {
  context: object;
}

/** For a call without options. If the default context does not fit, TypeScript shows this text. */
export type NoContextFor<C, Default> = [Default] extends [C]
  ? unknown
  : 'The handler needs a second argument: pass the `context` option';

/**
 * An adapter's options, which must have `context` unless the default fits the handler. This is one
 * conditional type, because otherwise the literals that `context` returns are widened.
 */
export type OptionsFor<Options, C, Default> = [Default] extends [C]
  ? Options | undefined
  : Options & HasContext;

/** The errors that a hook can return. */
export type ErrorsIn<Hook> = Hook extends (...args: never) => infer Answer
  ? Extract<Awaited<Answer>, Error>
  : never;
