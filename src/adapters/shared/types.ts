import type { MaybePromise } from '../../core/outcome.js';
import type { GateSchemas } from '../../core/types.js';
import type { ResultWith } from '../../errors/plain.js';
import type { Gate, GateError } from '../../gate.js';
import type { ReportOptions } from './report.js';

/** A sync or async gate that gives `T` or the failure `F`, and whose handler takes `Rest` after its input. */
export type AnyGate<
  T,
  Rest extends unknown[],
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
> = Gate<never, MaybePromise<ResultWith<T, F>>, Rest, S>;

/** What `context` may give for a handler that takes `C`. */
export type ContextAnswer<C, Refusal = Error> = MaybePromise<C | Refusal>;

export interface AdapterOptions<Answer, Args extends unknown[]> extends ReportOptions<Args> {
  /**
   * Makes the handler's second argument from the framework's own, before the input is read. Return
   * an `Error` to refuse the call.
   */
  context?: (...args: Args) => Answer;
}

export interface HasContext {
  context: object;
}

/** For a call with no options: nothing if the default context suits, else what the compiler is to say. */
export type NoContextFor<C, Default> = [Default] extends [C]
  ? unknown
  : 'The handler needs a second argument: pass the `context` option';

/** An adapter's options, which must have `context` unless the default suits the handler. */
export type OptionsFor<Options, C, Default> =
  | (Options & ([Default] extends [C] ? unknown : HasContext))
  | ([Default] extends [C] ? undefined : never);

/** The errors among what a hook gives. */
export type ErrorsIn<Answer> = Extract<Awaited<Answer>, Error>;
