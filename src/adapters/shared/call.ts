import { throwControlFlow } from '../../control-flow.js';
import { RECIPE, type GateResult, type Recipe, type Run } from '../../gate.js';
import { crashed, refused } from '../../result.js';
import type { GateOptions, GateSchemas, MaybePromise } from '../../types.js';
import { isError, isThenable } from '../../values.js';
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

/** An adapter's last argument, which must have `context` unless the default suits the handler. */
export type OptionsArgument<Options, C, Default> = [Default] extends [C]
  ? [options?: Options]
  : [options: Options & HasContext];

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
  const { options, make } = recipeOf(gate);
  const rethrow: GateOptions['rethrow'] = (thrown) =>
    !!(isSignal?.(thrown) || options.rethrow?.(thrown));
  const run = make({ ...options, rethrow });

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
      throwControlFlow(thrown, rethrow);
      return crashed(thrown);
    }
    const call = (): MaybePromise<GateResult<T>> => run(input, ...rest) as never;
    return largeParts ? handOver(schema, input, largeParts, call) : call();
  };
}

// A function that a user has wrapped around a gate is called as it is, even if it was given the
// gate's properties: making the gate anew would leave that function out.
function recipeOf(gate: object): Recipe {
  const recipe = (gate as { [RECIPE]?: Recipe })[RECIPE];
  return recipe?.gate === gate ? recipe : { gate, options: {}, make: () => gate as Run };
}
