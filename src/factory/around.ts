import { isError } from '../core/values.js';
import { toException } from '../errors/unwrap.js';
import type { GateResult } from '../gate.js';
import { failWithMistake, failWithThrown, type CallState, type Exception } from './call.js';
import type { AroundStep } from './chain.js';

type Result = GateResult<unknown>;

/** Runs an `around` step. `runRest` is the later steps, the validation and the handler. */
export async function runAround(
  step: AroundStep,
  call: CallState,
  runRest: () => Promise<Result>,
): Promise<Result> {
  const rest = createRest();
  const run = (argument?: unknown): Promise<void> => {
    // In Express, `next(error)` refuses. Any other argument, such as a span, means nothing.
    rest.startOnce(() => (isError(argument) ? refuseError(argument, call) : runRest()));
    return rest.outcome;
  };

  const exception = await exceptionOf(() => step({ name: call.name, context: call.context, run }));
  // If the step only passed on the rejection of `run`, the rest of the call has the failure.
  const own = exception && !rest.hasRejectedWith(exception.thrown) ? exception : undefined;
  call.interruption ??= own;

  // From here on, a late `run` starts nothing.
  rest.startOnce(() =>
    own ? failWithThrown(own.thrown, call) : failWithMistake(MISSING_RUN, call),
  );
  const result = await rest.result;
  if (!own) return result;
  // Made even if the call has failed, because the exception may be control flow.
  const crash = failWithThrown(own.thrown, call);
  return result.ok ? crash : result;
}

const MISSING_RUN = 'an `around` step ended without calling `run`';

function refuseError(cause: Error, call: CallState): Result {
  return failWithMistake('`run` was given an Error: to refuse, use `before`', call, { cause });
}

/** What a step throws. A returned `Error` counts as thrown. */
async function exceptionOf(callStep: () => unknown): Promise<Exception | undefined> {
  try {
    const answer = await callStep();
    return isError(answer) ? { thrown: answer } : undefined;
  } catch (thrown) {
    return { thrown };
  }
}

/** The rest of a call, which starts at most once. */
interface Rest {
  startOnce: (action: () => Result | Promise<Result>) => void;
  /** It rejects only with control flow. */
  result: Promise<Result>;
  /** What `run` returns. It rejects for a failure too. */
  outcome: Promise<void>;
  hasRejectedWith: (thrown: unknown) => boolean;
}

function createRest(): Rest {
  let isStarted = false;
  let settle: (result: Promise<Result>) => void;
  let rejection: Error | undefined;

  const result = new Promise<Result>((resolve) => {
    settle = resolve;
  });
  const outcome = result.then((settled) => {
    if (settled.ok) return;
    rejection = toException(settled.error);
    throw rejection;
  });
  // The step need not wait for `run`.
  outcome.catch(() => undefined);

  return {
    result,
    outcome,
    hasRejectedWith: (thrown) => !!rejection && thrown === rejection,
    startOnce(action) {
      if (isStarted) return;
      isStarted = true;
      // The action starts at once, and so inside the step's span or AsyncLocalStorage.
      settle(new Promise((resolve) => resolve(action())));
    },
  };
}
