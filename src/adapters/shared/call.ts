import { ADAPTER_RETHROW, rethrowOf } from '../../core/adapter-link.js';
import {
  rethrowIfControlFlow,
  throwReturnedControlFlow,
  type IsControlFlow,
} from '../../core/control-flow.js';
import { isThenable } from '../../core/promises.js';
import { returnedError, thrownError } from '../../core/failure.js';
import { isError } from '../../core/values.js';
import { describeResponse, toSentError } from '../../errors/replies.js';
import { factoryLinkOf } from '../../factory/link.js';
import { replaceDefaultMessages, type Cause } from '../../form/causes.js';
import type { Failure, GateResult } from '../../gate.js';
import { assertSchema, createZodError } from '../../zod/schema.js';
import { BadInput } from './bad-input.js';
import { assertWithinLimits } from './input-limits.js';
import { HookRefusal, toContext } from './refusal.js';
import type { AnyGate } from './types.js';

interface Setup<Args extends unknown[]> {
  context: ((...args: Args) => unknown) | undefined;
  /** The handler's arguments after the input, if there is no `context`. */
  defaults: (args: Args) => unknown[];
  /** Whether the adapter sends a Response with which a hook refuses. */
  sendsResponses?: boolean;
  /** Recognizes the framework's control flow, in addition to what every gate rethrows. */
  isControlFlow?: IsControlFlow;
}

/** The `defaults` that give a handler the request, job or message. A factory's gate gets none. */
export function firstArgumentFor(gate: object): (args: unknown[]) => unknown[] {
  return (args) => (factoryLinkOf(gate) ? [] : [args[0]]);
}

/** Reads the input. It adds the reasons for text that it could not convert to `causes`. */
type Read = (causes: Cause[]) => unknown;

/** If a hook refused with a Response that the adapter can send, that is `reply`. */
export type Outcome<T> = GateResult<T> & { reply?: unknown };

/**
 * The steps that all adapters share: get the context, read the input, and call the gate. The call
 * rejects only with control flow.
 */
export function createCall<T, Args extends unknown[]>(
  gate: AnyGate<T, never>,
  { context, defaults, sendsResponses, isControlFlow }: Setup<Args>,
): (args: Args, read: Read) => Promise<Outcome<T>> {
  const schema = (gate as Partial<typeof gate> | undefined)?.schemas?.in;
  assertSchema('An adapter takes a gate: its schemas.in', schema);
  const adapterThis = isControlFlow && { [ADAPTER_RETHROW]: isControlFlow };
  const link = factoryLinkOf(gate);

  const toFailure = (thrown: unknown): Failure & Outcome<never> => {
    if (thrown instanceof BadInput) {
      const error = Object.assign(createZodError(schema, thrown.issues), { cause: thrown });
      return { ok: false, error: { kind: 'input', error } };
    }
    if (!(thrown instanceof HookRefusal)) {
      rethrowIfControlFlow(thrown, rethrowOf(gate), isControlFlow);
      return thrownError(thrown);
    }
    const { hook, answer } = thrown;
    if (isError(answer)) {
      throwReturnedControlFlow(answer, isControlFlow);
      return returnedError(answer);
    }
    const how = `came from \`${hook}\``;
    if (sendsResponses) return { ...returnedError(toSentError(answer, how)), reply: answer };
    const message = `${describeResponse(answer)} ${how}: here, return an Error to refuse`;
    return thrownError(new TypeError(message));
  };

  /** Ends a call that has not reached the gate. */
  const endEarly = (thrown: unknown, given: unknown, startedAt: number): Outcome<never> => {
    try {
      const { reply, ...failure } = toFailure(thrown);
      return { ...(link?.endEarly(failure, given, startedAt) ?? failure), reply };
    } catch (controlFlow) {
      link?.endWithControlFlow(controlFlow, given, startedAt);
      throw controlFlow;
    }
  };

  return async (args, read) => {
    const causes: Cause[] = [];
    const startedAt = link ? performance.now() : 0;
    let rest: unknown[] = [];
    let input: unknown;
    try {
      rest = context ? [toContext(await context(...args))] : defaults(args);
      input = read(causes);
      if (isThenable(input)) input = await input;
      assertWithinLimits(input, schema);
    } catch (thrown) {
      return endEarly(thrown, rest[0], startedAt);
    }
    try {
      const result = (await Reflect.apply(gate, adapterThis, [input, ...rest])) as GateResult<T>;
      if (!result.ok && result.error.kind === 'input')
        replaceDefaultMessages(result.error.error.issues, causes);
      return result;
    } catch (thrown) {
      // Either the gate has rethrown control flow, or a user's function around it has failed.
      return toFailure(thrown);
    }
  };
}
