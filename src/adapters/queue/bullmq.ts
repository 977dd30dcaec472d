import { rethrowOf } from '../../core/adapter-link.js';
import { hasClassNamed, isEmptyObject, isError, toError } from '../../core/values.js';
import { describeError, formatGateError } from '../../errors/format.js';
import { isZodError } from '../../errors/issues.js';
import { cut } from '../../errors/text.js';
import { takesNoInput } from '../../form/field.js';
import type { GateResult } from '../../gate.js';
import { createCall, firstArgumentFor } from '../shared/call.js';
import { assertAdapterOptions } from '../shared/options.js';
import { uncaught } from '../shared/refusal.js';
import { createReporter, reportCrash } from '../shared/report.js';
import type { AnyGate, HasContext } from '../shared/types.js';
import { stringify } from '../shared/write-json.js';
import { withTextMessage } from './text-message.js';
import { toVerdict, type QueueOptions, type RetryOptions, type Verdict } from './verdict.js';

// A type alias, so that TypeScript can write it out in a user's declaration files.
type AnyJob = { data: unknown };

/** What a hook can read of a job without naming BullMQ's own type. */
interface JobBasics {
  name: string;
  id?: string | undefined;
  attemptsMade: number;
}

type Args<Job> = [job: Job, token?: string, signal?: AbortSignal];

/**
 * Makes a BullMQ processor for `job.data`. The handler's second argument is the job, unless
 * `context` makes another. `context` also gets BullMQ's token and abort signal. In a hook, annotate
 * `job: Job` to read all of its fields.
 *
 * A thrown `UnrecoverableError` fails the job at once, and a thrown `Response` is a crash. The error
 * of a rejected job is named `UnrecoverableError`, but is not of BullMQ's class, so check its `name`.
 * In a minified bundle, give `DelayedError` and the like no message of your own.
 *
 * @example
 * new Worker('orders', toBullProcessor(createOrder), { connection });
 */
export function toBullProcessor<T, Job extends AnyJob = AnyJob>(
  gate: AnyGate<T, [context: Job]>,
  options?: RetryOptions<Args<Job & JobBasics>> & { context?: undefined },
): (...args: Args<Job>) => Promise<T>;
export function toBullProcessor<T, C, Job extends AnyJob = AnyJob>(
  gate: AnyGate<T, [context: C]>,
  options: QueueOptions<C, Args<Job & JobBasics>> & HasContext,
): (...args: Args<Job>) => Promise<T>;
export function toBullProcessor<T>(
  gate: AnyGate<T, never>,
  options: QueueOptions<unknown, Args<AnyJob & JobBasics>> = {},
): (...args: Args<AnyJob>) => Promise<T> {
  assertAdapterOptions(options);
  const defaults = firstArgumentFor(gate);
  const call = createCall(gate, { context: options.context, defaults, isControlFlow });
  const unlessRethrown = (thrown: unknown): GateResult<T> => {
    if (rethrowOf(gate)(thrown)) throw isError(thrown) ? withTextMessage(thrown) : thrown;
    return uncaught(thrown);
  };

  // BullMQ's `Worker` passes an abort signal only to a processor that declares all three parameters.
  return async (job, token, signal) => {
    const args: Args<AnyJob & JobBasics> = [job as AnyJob & JobBasics, token, signal];
    // BullMQ stores `{}` for a job that was added without data.
    const read = (): unknown =>
      takesNoInput(gate.schemas.in) && isEmptyObject(job.data) ? undefined : job.data;
    const result = await call(args, read).catch(unlessRethrown);
    // A gate that is wrapped in a user's function may return BullMQ's control flow as a failure.
    if (!result.ok && isControlFlow(result.error.error)) throw result.error.error;
    const report = createReporter(gate, options, args, identifyJob);
    const verdict = toVerdict(result, options, args, report);
    if (verdict.action !== 'ack') throw toBullError(verdict);
    try {
      // If `Job.moveToCompleted` failed to serialize the result, BullMQ would run the job again.
      stringify(verdict.data);
      return verdict.data;
    } catch (cause) {
      const reason = `BullMQ cannot store the result: ${describeError(toError(cause))}`;
      const error = reportCrash(new TypeError(reason), report);
      throw toBullError({ action: 'reject', error });
    }
  };
}

function identifyJob(...[job]: Args<AnyJob>): Record<string, unknown> {
  const { queueName, name, id } = job as Record<string, unknown>;
  return { queue: queueName, job: name, id };
}

function toBullError(verdict: Exclude<Verdict<never>, { action: 'ack' }>): Error {
  const { action, error: failure } = verdict;
  if (failure.kind === 'handler' && action === 'retry') return withTextMessage(failure.error);
  // BullMQ's `Job.shouldRetryJob` also knows its error class by name, so it need not be imported.
  const name = action === 'reject' ? 'UnrecoverableError' : 'Error';
  const reason = formatGateError(
    failure.kind === 'handler' ? { ...failure, error: withTextMessage(failure.error) } : failure,
  );
  return Object.assign(new Error(reason, { cause: failure.error }), { name });
}

const CONTROL_FLOW_CLASSES = ['DelayedError', 'WaitingError', 'WaitingChildrenError'];
// A minified bundle has lost the names of the classes, but not their default messages.
const CONTROL_FLOW_MESSAGE = /^bullmq:(movedTo(Delayed|Wait|WaitingChildren)|rateLimitExceeded)$/;

// BullMQ's `Worker.handleFailed` treats these errors as "this job has moved", not as a failure.
function isControlFlow(thrown: unknown): boolean {
  if (!isError(thrown) || isZodError(thrown)) return false;
  const isOfClass = (name: string): boolean => thrown.name === name || hasClassNamed(thrown, name);
  return (
    CONTROL_FLOW_CLASSES.some(isOfClass) || CONTROL_FLOW_MESSAGE.test(cut(thrown.message, 100))
  );
}
