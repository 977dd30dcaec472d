import {
  CALLER_SIGNAL,
  RETHROW,
  throwControlFlow,
  type IsSignal,
} from '../../core/control-flow.js';
import { crashed, isError, isThenable, refused, type MaybePromise } from '../../core/outcome.js';
import type { GateSchemas } from '../../core/types.js';
import type { GateResult } from '../../gate.js';
import { assertSchema, createZodError } from '../../zod/schema.js';
import { BadInput } from './bad-input.js';
import { handOver } from './handover.js';
import { findLargeParts } from './measure.js';
import type { ReportOptions } from './report.js';

/** A sync or async gate that gives `T`, and whose handler takes `Rest` after its input. */
export interface AnyGate<T, Rest extends unknown[], S extends GateSchemas = GateSchemas> {
  (input: never, ...rest: Rest): MaybePromise<GateResult<T>>;
  readonly schemas: S;
}

export interface AdapterOptions<C, Args extends unknown[]> extends ReportOptions {
  /**
   * Makes the handler's second argument from the framework's own, before the input is read. Return
   * an `Error` to refuse the call.
   */
  context?: (...args: Args) => MaybePromise<NoInfer<C> | Error>;
}

export interface HasContext {
  context: object;
}

/** For a call with no options: nothing if the default context suits, else what the compiler is to say. */
export type NoContextFor<C, Default> = [Default] extends [C]
  ? unknown
  : 'The handler needs a second argument: pass the `context` option';

/** An adapter's options, which must have `context` unless the default suits the handler. */
export type OptionsFor<Options, C, Default> = [Default] extends [C]
  ? Options | undefined
  : Options & HasContext;

interface Setup<Args extends unknown[]> {
  context: ((...args: Args) => unknown) | undefined;
  /** The handler's further arguments when there is no `context`. */
  defaults: (args: Args) => unknown[];
  /** The framework's own control flow, beyond what a gate knows. */
  isSignal?: (thrown: unknown) => boolean;
}

/**
 * What every adapter does: get the context, `read` the input, call the gate. It rejects only with
 * control flow.
 */
export function createCall<T, Args extends unknown[]>(
  gate: AnyGate<T, never>,
  { context, defaults, isSignal }: Setup<Args>,
): (args: Args, read: () => unknown) => Promise<GateResult<T>> {
  const schema = (gate as Partial<typeof gate> | undefined)?.schemas?.in;
  assertSchema('An adapter takes a gate: its schemas.in', schema);
  const rethrow = (gate as { [RETHROW]?: IsSignal })[RETHROW];
  const caller = isSignal && { [CALLER_SIGNAL]: isSignal };

  return async (args, read) => {
    let rest: unknown[];
    let input: unknown;
    let largeParts: Set<unknown> | undefined;
    try {
      rest = context ? [await context(...args)] : defaults(args);
      if (context && isError(rest[0])) return refused(rest[0]);
      input = read();
      if (isThenable(input)) input = await input;
      largeParts = findLargeParts(input);
    } catch (thrown) {
      if (thrown instanceof BadInput) {
        const error = Object.assign(createZodError(schema, thrown.issues), { cause: thrown });
        return { ok: false, error: { kind: 'input', error } };
      }
      throwControlFlow(thrown, rethrow, isSignal);
      return crashed(thrown);
    }
    const call = (): MaybePromise<GateResult<T>> =>
      Reflect.apply(gate, caller, [input, ...rest]) as never;
    return largeParts ? handOver(schema, input, largeParts, call) : call();
  };
}
