import { rethrowOf } from '../../core/adapter-link.js';
import { rethrowIfControlFlow } from '../../core/control-flow.js';
import { numberOption } from '../../core/number-option.js';
import { isThenable } from '../../core/promises.js';
import { thrownError } from '../../core/failure.js';
import { isError, isFields, isResponse } from '../../core/values.js';
import { isResponseLike } from '../../errors/replies.js';
import type { Cause } from '../../form/causes.js';
import type { GateError } from '../../gate.js';
import { createCall, firstArgumentFor } from '../shared/call.js';
import { unlessRefusal } from '../shared/refusal.js';
import { createReporter, reportCrash, type Reporter } from '../shared/report.js';
import type { AnyGate } from '../shared/types.js';
import { toStreamedContent } from './body.js';
import { addMissingHeaders } from './headers.js';
import type { AnyHttpOptions } from './options.js';
import { assertNothingOnlyInQuery } from './query.js';
import { discard, toCrashReply, toHookReply, toResponse, type Reply } from './reply.js';
import { decodeRequest, NO_BYTES, takesBody, toInput, type Incoming } from './request.js';
import {
  hasBody,
  statusOfData,
  successStatusOf,
  toDataResponse,
  toProblem,
  toProblemResponse,
} from './response.js';
import { assertVerified, bytesToVerify } from './verify.js';

// The part that `toFetchHandler` and `toNodeHandler` share: from a request to its reply.

export type Hooks = Pick<AnyHttpOptions, 'context' | 'verify' | 'input' | 'respond'> & {
  params: (...args: Args) => unknown;
};

type Args = [request: unknown, ...rest: unknown[]];

/**
 * Makes the function that answers a request. It rejects only with control flow.
 *
 * @param hooks stand in for those of `options`, which is not copied, because it may be a class's instance
 */
export function createServe(
  gate: AnyGate<unknown, never>,
  options: AnyHttpOptions,
  hooks: Hooks,
): (request: Incoming, args: Args) => Promise<Reply> {
  const { context = options.context, verify = options.verify, params } = hooks;
  const { input = options.input, respond = options.respond } = hooks;
  const maxBodyBytes = numberOption('maxBodyBytes', options.maxBodyBytes, 1024 * 1024);
  const successStatus = successStatusOf(options);
  const call = createCall(gate, {
    context,
    defaults: firstArgumentFor(gate),
    sendsResponses: true,
  });

  async function read(request: Incoming, args: Args, causes: Cause[]): Promise<unknown> {
    const body = takesBody(request) || verify ? await request.readBody(maxBodyBytes) : NO_BYTES;
    if (verify) assertVerified(await verify(bytesToVerify(body), ...args), gate);
    let content = decodeRequest(request, body, gate.schemas.in, options);
    if (isThenable(content)) content = await content;
    let found: unknown = params(...args);
    if (isThenable(found)) found = await found;
    const route = toParams(unlessRefusal('params', found));
    // An `input` hook may read the query itself, and a webhook's sender may add anything to it.
    if ('value' in content && !input && !verify) {
      assertNothingOnlyInQuery(gate.schemas.in, request.url, {
        body: content.value,
        params: route,
      });
    }
    const decoded = toInput(gate.schemas.in, content, route, causes);
    return input ? unlessRefusal('input', await input(decoded, ...args)) : decoded;
  }

  async function succeed(data: unknown, args: Args, report: Reporter): Promise<Reply> {
    let ready: Reply | undefined;
    try {
      // Made first, so that a stream that fails while `respond` runs has a listener.
      ready = toReadyReply(data, successStatus, report);
    } catch (thrown) {
      return fail(thrownError(thrown).error, args, report);
    }
    const status = ready?.status ?? statusOfData(data, successStatus);
    const custom = respond && (await callRespond({ ok: true, data }, status, args, report));
    if (custom) return custom;
    if (ready && (isResponse(ready) || hasBody(status))) return ready;
    if (ready) discard(ready);
    try {
      return toDataResponse(status, data);
    } catch (thrown) {
      return fail(thrownError(thrown).error, args, report);
    }
  }

  async function fail(failure: GateError, args: Args, report: Reporter): Promise<Reply> {
    const problem = toProblem(failure, options, report);
    const { status, error, headers } = problem;
    const custom = respond && (await callRespond({ ok: false, error }, status, args, report));
    if (!custom) return toProblemResponse(problem);
    // `respond` does not get the error's headers, such as Retry-After, so they are added here.
    const isSameStatus = isResponse(custom) && custom.status === status;
    return isSameStatus ? addMissingHeaders(custom, headers) : custom;
  }

  type Plain = Parameters<NonNullable<typeof respond>>[0];
  async function callRespond(
    result: Plain,
    status: number,
    args: Args,
    report: Reporter,
  ): Promise<Reply | undefined> {
    try {
      const answer: unknown = await respond?.(result, status, ...args);
      if (answer === undefined) return undefined;
      if (isResponseLike(answer)) return toResponse(answer);
      const cause = isError(answer) ? { cause: answer } : {};
      throw new TypeError('`respond` must return a Response or undefined', cause);
    } catch (thrown) {
      rethrowIfControlFlow(thrown, rethrowOf(gate));
      return toCrashReply(thrown, report);
    }
  }

  return async (request, args) => {
    const report = createReporter(gate, options, args);
    const result = await call(args, (causes) => read(request, args, causes));
    if (result.reply) return toHookReply(result.reply, report);
    return result.ok ? succeed(result.data, args, report) : fail(result.error, args, report);
  };
}

/** The reply for data that is not sent as JSON or bytes: a Response, a file or a stream. */
function toReadyReply(data: unknown, status: number, report: Reporter): Reply | undefined {
  if (isResponseLike(data)) return toResponse(data);
  const streamed = toStreamedContent(data, (thrown) => reportCrash(thrown, report));
  return streamed && { status, ...streamed };
}

function toParams(answer: unknown): object | undefined {
  if (answer === undefined || answer === null) return undefined;
  if (isFields(answer)) return answer;
  throw new TypeError('`params` must return an object with a key for each parameter');
}
