import { rethrowIfControlFlow } from '../../core/control-flow.js';
import { isThenable } from '../../core/promises.js';
import { isError, isResponse } from '../../core/values.js';
import type { Cause } from '../../form/causes.js';
import { isFields } from '../../form/decode.js';
import { thrownError, type GateError } from '../../gate.js';
import { createCall, rethrowOf } from '../shared/call.js';
import { isReply, unlessRefusal } from '../shared/refusal.js';
import { createReporter, reportCrash, type Reporter } from '../shared/report.js';
import type { AnyGate } from '../shared/types.js';
import { toStreamedContent } from './body.js';
import { addMissingHeaders } from './headers.js';
import type { AnyHttpOptions } from './options.js';
import { discard, toCrashReply, toHookReply, toResponse, type Reply } from './reply.js';
import {
  decodeRequest,
  NO_BYTES,
  takesBody,
  toInput,
  type Incoming,
  type RequestBody,
} from './request.js';
import { hasBody, statusOfData, toDataResponse, toProblem, toProblemResponse } from './response.js';

// All that the two handlers share: everything between reading a request and writing its reply.

type Args = [request: unknown, ...rest: unknown[]];

/** Makes the function that answers a request. It rejects only with control flow. */
export function createServe(
  gate: AnyGate<unknown, never>,
  options: AnyHttpOptions,
): (request: Incoming, args: Args) => Promise<Reply> {
  const { context, verify, params, input, respond, maxBodyBytes = 1024 * 1024 } = options;
  const call = createCall(gate, { context, defaults: ([request]) => [request] });

  async function read(request: Incoming, args: Args, causes: Cause[]): Promise<unknown> {
    const body = takesBody(request) || verify ? await request.readBody(maxBodyBytes) : NO_BYTES;
    if (verify) assertVerified(await verify(bytesOf(body), ...args));
    let content = decodeRequest(request, body, options);
    if (isThenable(content)) content = await content;
    const route = params && toParams(unlessRefusal('params', await params(...args)));
    const decoded = toInput(gate.schemas.in, content, route, causes);
    return input ? unlessRefusal('input', await input(decoded, ...args)) : decoded;
  }

  async function succeed(data: unknown, args: Args, report: Reporter): Promise<Reply> {
    let usual: Reply | undefined;
    let status: number;
    try {
      // Made first, so that a stream that fails while `respond` runs has a listener.
      const streamed = toStreamedContent(data, (thrown) => reportCrash(thrown, report));
      if (isReply(data)) usual = toResponse(data);
      status = usual?.status ?? statusOfData(data, options);
      if (streamed) usual = { status, ...streamed };
    } catch (thrown) {
      return fail(thrownError(thrown).error, args, report);
    }
    const shaped = respond && (await shape({ ok: true, data }, status, args, report));
    if (shaped) return shaped;
    if (usual && (isResponse(usual) || hasBody(status))) return usual;
    if (usual) discard(usual);
    try {
      return toDataResponse(status, data);
    } catch (thrown) {
      return fail(thrownError(thrown).error, args, report);
    }
  }

  async function fail(failure: GateError, args: Args, report: Reporter): Promise<Reply> {
    const problem = toProblem(failure, options, report);
    const { status, error, headers } = problem;
    const shaped = respond && (await shape({ ok: false, error }, status, args, report));
    if (!shaped) return toProblemResponse(problem);
    // `respond` is not shown the error's headers, so it could not have passed them on.
    return isResponse(shaped) && shaped.status === status
      ? addMissingHeaders(shaped, headers)
      : shaped;
  }

  type Plain = Parameters<NonNullable<typeof respond>>[0];
  async function shape(
    result: Plain,
    status: number,
    args: Args,
    report: Reporter,
  ): Promise<Reply | undefined> {
    try {
      const answer: unknown = await respond?.(result, status, ...args);
      if (answer === undefined) return undefined;
      if (isReply(answer)) return toResponse(answer);
      const cause = isError(answer) ? { cause: answer } : {};
      throw new TypeError('`respond` must return a Response or undefined', cause);
    } catch (thrown) {
      rethrowIfControlFlow(thrown, rethrowOf(gate));
      return toCrashReply(thrown, report);
    }
  }

  return async (request, args) => {
    const report = createReporter(options, args);
    const result = await call(args, (causes) => read(request, args, causes));
    if (result.reply) return toHookReply(result.reply, report);
    return result.ok ? succeed(result.data, args, report) : fail(result.error, args, report);
  };
}

function bytesOf(body: RequestBody): Uint8Array<ArrayBuffer> {
  if (!('parsed' in body)) return body;
  throw new TypeError("`verify` needs the body's bytes, but a body parser has consumed them");
}

function assertVerified(answer: unknown): void {
  if (answer === true) return;
  const unverified = Object.assign(new Error('The signature is not valid'), { status: 401 });
  unlessRefusal('verify', isError(answer) ? answer : unverified);
}

function toParams(answer: unknown): object | undefined {
  if (answer === undefined || answer === null) return undefined;
  if (isFields(answer)) return answer;
  throw new TypeError('`params` must return an object with a key for each parameter');
}
