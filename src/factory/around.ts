import { isError } from '../core/values.js';
import { toException } from '../errors/unwrap.js';
import type { Failure, GateResult } from '../gate.js';
import { failWithMistake, failWithThrown, type CallState, type Exception } from './call.js';
import type { AroundStep } from './chain.js';

type Result = GateResult<unknown>;

const MISSING_RUN = 'an `around` step ended without calling `run`';
const PENDING_RUN = 'an `around` step ended before `run` did: return or await `run()`';
const SECOND_RUN = 'an `around` step called `run` again: to retry, call the whole gate again';

/** Runs an `around` step. `runRest` is the later steps, the validation and the handler. */
export async function runAround(
  step: AroundStep,
  call: CallState,
  runRest: () => Promise<Result>,
): Promise<Result> {
  const rest = createRest();
  let wasCalled = false;
  let misuse: Failure | undefined;

  const run = (argument?: unknown): Promise<void> => {
    if (wasCalled) {
      // A transaction that retries has undone the first run, so the call must not end as a success.
      misuse ??= failWithMistake(SECOND_RUN, call);
      return handledRejection(misuse.error.error);
    }
    wasCalled = true;
    // In Express, `next(error)` refuses. Any other argument, such as a span, means nothing.
    rest.startOnce(() => (isError(argument) ? refuseError(argument, call) : runRest()));
    return rest.outcome;
  };

  const exception = await exceptionOf(() => step({ name: call.name, context: call.context, run }));
  // If the step only passed on the rejection of `run`, the rest of the call has the failure.
  const own = exception && !rest.hasRejectedWith(exception.thrown) ? exception : undefined;
  if (!own && rest.isPending()) misuse ??= failWithMistake(PENDING_RUN, call);
  interrupt(call, own, misuse);

  // From here on, a late `run` starts nothing.
  rest.startOnce(() =>
    own ? failWithThrown(own.thrown, call) : failWithMistake(MISSING_RUN, call),
  );
  const result = await rest.result;
  // Made even if the call has failed, because the exception may be control flow.
  const crash = own && failWithThrown(own.thrown, call);
  return result.ok ? (misuse ?? crash ?? result) : result;
}

/** Keeps the handler from starting after its step has ended, such as outside its transaction. */
function interrupt(call: CallState, exception?: Exception, misuse?: Failure): void {
  call.interruption ??= exception ?? (misuse && { thrown: misuse.error.error });
}

function refuseError(cause: Error, call: CallState): Result {
  return failWithMistake('`run` was given an Error: to refuse, use `before`', call, { cause });
}

/** The gate reports the error, so a step that ignores this promise must not end the process. */
function handledRejection(error: Error): Promise<never> {
  const rejection = Promise.reject(error);
  rejection.catch(() => undefined);
  return rejection;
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
  /** Whether it has started, and has not ended yet. */
  isPending: () => boolean;
  hasRejectedWith: (thrown: unknown) => boolean;
}

function createRest(): Rest {
  let isStarted = false;
  let isEnded = false;
  let settle: (result: Promise<Result>) => void;
  let rejection: Error | undefined;

  const result = new Promise<Result>((resolve) => {
    settle = resolve;
  });
  const end = (): void => {
    isEnded = true;
  };
  result.then(end, end);
  const outcome = result.then((settled) => {
    if (settled.ok) return;
    rejection = toException(settled.error);
    throw rejection;
  });
  // A step that does not wait for `run` must not end the process.
  outcome.catch(() => undefined);

  return {
    result,
    outcome,
    isPending: () => isStarted && !isEnded,
    hasRejectedWith: (thrown) => !!rejection && thrown === rejection,
    startOnce(action) {
      if (isStarted) return;
      isStarted = true;
      // The action starts at once, and so inside the step's span or AsyncLocalStorage.
      settle(new Promise((resolve) => resolve(action())));
    },
  };
}
