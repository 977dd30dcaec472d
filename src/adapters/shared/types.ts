import type { MaybePromise } from '../../core/promises.js';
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
export type ContextAnswer<C, Refused = Error> = MaybePromise<NoInfer<C> | Refused>;

// `Hook` catches `context` as a whole. Inferring only its answer would widen the literals in that.
export interface AdapterOptions<
  C,
  Args extends unknown[],
  Hook = unknown,
> extends ReportOptions<Args> {
  /**
   * Makes the handler's second argument from the framework's own, before the input is read. Return
   * an `Error` to refuse the call.
   */
  context?: ((...args: Args) => ContextAnswer<C>) & Hook;
}

export interface HasContext {
  context: object;
}

/** For a call with no options: nothing if the default context suits, else what the compiler is to say. */
export type NoContextFor<C, Default> = [Default] extends [C]
  ? unknown
  : 'The handler needs a second argument: pass the `context` option';

/**
 * An adapter's options, which must have `context` unless the default suits the handler. Only as one
 * conditional type does it keep the literals in what `context` returns.
 */
export type OptionsFor<Options, C, Default> = [Default] extends [C]
  ? Options | undefined
  : Options & HasContext;

/** The errors among what a hook gives. */
export type ErrorsIn<Hook> = Hook extends (...args: never) => infer Answer
  ? Extract<Awaited<Answer>, Error>
  : never;
