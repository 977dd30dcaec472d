import {
  attempt,
  CALLER_SIGNAL,
  RETHROW,
  throwControlFlow,
  throwReturnedSignal,
  type IsSignal,
} from '../../core/control-flow.js';
import { crashed, isError, isThenable, refused, type MaybePromise } from '../../core/outcome.js';
import { nameCauses, type Cause } from '../../form/causes.js';
import type { GateResult } from '../../gate.js';
import { assertSchema, createZodError } from '../../zod/schema.js';
import { BadInput } from './bad-input.js';
import { handOver } from './handover.js';
import { findLargeParts } from './measure.js';
import { describeReply, Refusal, unlessRefusal } from './refusal.js';
import type { AnyGate } from './types.js';

interface Setup<Args extends unknown[]> {
  context: ((...args: Args) => unknown) | undefined;
  /** The handler's further arguments when there is no `context`. */
  defaults: (args: Args) => unknown[];
  /** The framework's own control flow, beyond what a gate knows. */
  isSignal?: IsSignal;
}

/** Gives the input. For text in it that could not be converted, it adds the reasons to `causes`. */
type Read = (causes: Cause[]) => unknown;

/** When a hook refuses with a reply, the result is a crash for all who cannot send that `reply`. */
export type Outcome<T> = GateResult<T> & { reply?: unknown };

/** Whether the gate's own `rethrow` lets an exception through. */
export function rethrowOf(gate: object): IsSignal {
  return (thrown) => !!attempt((gate as { [RETHROW]?: IsSignal })[RETHROW], thrown);
}

/**
 * What every adapter does: get the context, `read` the input, call the gate. It rejects only with
 * control flow.
 */
export function createCall<T, Args extends unknown[]>(
  gate: AnyGate<T, never>,
  { context, defaults, isSignal }: Setup<Args>,
): (args: Args, read: Read) => Promise<Outcome<T>> {
  const schema = (gate as Partial<typeof gate> | undefined)?.schemas?.in;
  assertSchema('An adapter takes a gate: its schemas.in', schema);
  const caller = isSignal && { [CALLER_SIGNAL]: isSignal };

  const toFailure = (thrown: unknown): Outcome<never> => {
    if (thrown instanceof BadInput) {
      const error = Object.assign(createZodError(schema, thrown.issues), { cause: thrown });
      return { ok: false, error: { kind: 'input', error } };
    }
    if (!(thrown instanceof Refusal)) {
      throwControlFlow(thrown, rethrowOf(gate), isSignal);
      return crashed(thrown);
    }
    const { hook, answer } = thrown;
    if (isError(answer)) {
      throwReturnedSignal(answer, isSignal);
      return refused(answer);
    }
    const message = `${describeReply(answer)} came from \`${hook}\`: here, return an Error to refuse`;
    return { ...crashed(new TypeError(message)), reply: answer };
  };

  return async (args, read) => {
    const causes: Cause[] = [];
    let rest: unknown[];
    let input: unknown;
    let largeParts: Set<unknown> | undefined;
    try {
      rest = context ? [unlessRefusal('context', await context(...args))] : defaults(args);
      input = read(causes);
      if (isThenable(input)) input = await input;
      largeParts = findLargeParts(input);
    } catch (thrown) {
      return toFailure(thrown);
    }
    const callGate = (): MaybePromise<GateResult<T>> =>
      Reflect.apply(gate, caller, [input, ...rest]) as never;
    const result = await (largeParts ? handOver(schema, input, largeParts, callGate) : callGate());
    if (!result.ok && result.error.kind === 'input') nameCauses(result.error.error.issues, causes);
    return result;
  };
}
