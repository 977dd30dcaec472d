import { fireAndForget } from '../../core/promises.js';
import { isResponse } from '../../core/values.js';
import { toHiddenError } from '../../errors/plain.js';
import { isH3Response } from '../../errors/replies.js';
import { reportCrash, type Reporter } from '../shared/report.js';
import { hasBody, toProblemResponse, type HttpResponse } from './response.js';
import { isWebStream, type ByteStream } from './stream.js';

/** What is sent to the client: the user's own Response, or a status, headers and a body. */
export type Reply = Response | HttpResponse<string | Uint8Array | ByteStream>;

/** The reply for a Response that a hook returned or threw. */
export function toHookReply(reply: unknown, report: Reporter): Reply {
  try {
    return toResponse(reply);
  } catch (thrown) {
    return toCrashReply(thrown, report);
  }
}

/** Reports a crash and makes a 500, without calling `errorStatus` or `respond`. */
export function toCrashReply(thrown: unknown, report: Reporter): HttpResponse {
  reportCrash(thrown, report);
  return toServerErrorReply();
}

export function toServerErrorReply(): HttpResponse {
  return toProblemResponse({ status: 500, error: toHiddenError({ kind: 'handler' }), headers: {} });
}

/** Closes the stream of a reply whose body will not be sent. */
export function discard({ body }: Reply): void {
  if (isWebStream(body)) fireAndForget(() => body.cancel());
}

/** Returns a Response unchanged, and converts React Router's or h3's reply as they do. */
export function toResponse(reply: unknown): Response {
  if (isResponse(reply)) return reply;
  if (isH3Response(reply)) {
    const { status = 200, statusText, headers, body } = reply;
    return new Response(hasBody(status) ? body : null, { status, statusText, headers });
  }
  const { data, init } = reply as { data: unknown; init: ResponseInit | null };
  const isEmpty = data === undefined || !hasBody(init?.status ?? 200);
  return isEmpty ? new Response(null, init ?? {}) : Response.json(data, init ?? {});
}
