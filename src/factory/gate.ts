import { RETHROW, type AdapterThis } from '../core/adapter-link.js';
import { assertNotServerAction, defineText } from '../core/gate-function.js';
import { fireAndForget } from '../core/promises.js';
import type { GateSchemas } from '../core/types.js';
import { withGateAsync, type Failure, type GateOptions, type GateResult } from '../gate.js';
import { runAround } from './around.js';
import { runBefore } from './before.js';
import { failWithMistake, type CallState } from './call.js';
import type { Chain, Handler, Step } from './chain.js';
import { copyIfPlain } from './context.js';
import { applyExposed, isOfClass } from './expose.js';
import { FACTORY_LINK, type FactoryLink } from './link.js';
import { notifyListeners, notifyOfControlFlow } from './on-result.js';

type Result = GateResult<unknown>;

/** The arguments of a factory, with its defaults in the options. */
interface Definition {
  name: string;
  schemas: GateSchemas;
  handler: Handler;
  options: GateOptions;
}

const NOT_PLAIN =
  'the context must be a plain object: write `{ user }`, not the user or the request';

export function createFactoryGate(chain: Chain, definition: Definition): object {
  const { name, schemas, handler, options } = definition;
  const { onError, rethrow } = options;
  const subject = `The gate "${name}"`;
  const runHandler = createInnerGate(definition);

  // A call has four parts: copy the context, run the steps, run the handler, report the result.
  async function gate(this: AdapterThis, rawInput: unknown, given: unknown = {}): Promise<Result> {
    assertNotServerAction(gate, subject);
    const startedAt = performance.now();
    const context = copyIfPlain(given);
    const call: CallState = {
      name,
      rawInput,
      context: context ?? {},
      rethrow,
      adapter: this,
      interruption: undefined,
    };
    let reached: Result;
    try {
      reached = context
        ? await runSteps(chain.steps, call, runHandler)
        : failWithMistake(NOT_PLAIN, call);
    } catch (controlFlow) {
      notifyOfControlFlow(chain.listeners, call, controlFlow, startedAt);
      throw controlFlow;
    }
    const result = reached.ok ? reached : report(reached);
    notifyListeners(chain.listeners, call, result, startedAt);
    return result;
  }

  function report(reached: Failure): Failure {
    const failure = applyExposed(reached, chain.exposed);
    if (onError) fireAndForget(() => onError(failure.error));
    return failure;
  }

  const link: FactoryLink = {
    name,
    exposes: (error) => isOfClass(error, chain.exposed),
    endEarly(reached, given, startedAt) {
      const failure = applyExposed(reached, chain.exposed);
      const context = copyIfPlain(given) ?? {};
      notifyListeners(chain.listeners, { name, context }, failure, startedAt);
      return failure;
    },
    endWithControlFlow(thrown, given, startedAt) {
      const context = copyIfPlain(given) ?? {};
      notifyOfControlFlow(chain.listeners, { name, context }, thrown, startedAt);
    },
  };

  Object.defineProperty(gate, 'name', { value: name });
  // Gates may share a handler, so the text has the name too.
  defineText(gate, JSON.stringify(name), handler);
  return Object.assign(gate, { schemas, [RETHROW]: rethrow, [FACTORY_LINK]: link });
}

type RunHandler = (call: CallState) => Promise<Result>;

/** The ordinary gate that validates the input and the output. */
function createInnerGate({ schemas, handler, options }: Definition): RunHandler {
  const handleCall = (input: unknown, call: CallState): unknown => {
    if (call.interruption) throw call.interruption.thrown;
    return handler(input, call.context);
  };
  // The outer gate calls `onError`, once it knows whether the error is exposed.
  const inner = withGateAsync(schemas, handleCall, { ...options, onError: undefined });
  return (call) => inner.call(call.adapter, call.rawInput, call);
}

async function runSteps(
  steps: readonly Step[],
  call: CallState,
  last: RunHandler,
): Promise<Result> {
  for (const [index, step] of steps.entries()) {
    if ('around' in step) {
      return runAround(step.around, call, () => runSteps(steps.slice(index + 1), call, last));
    }
    const refusal = await runBefore(step.before, call);
    if (refusal) return refusal;
  }
  return last(call);
}
