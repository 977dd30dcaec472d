import { fireAndForget } from '../../core/promises.js';
import { isResponse } from '../../core/values.js';
import { toHiddenError } from '../../errors/plain.js';
import { reportCrash, type Reporter } from '../shared/report.js';
import { hasBody, toProblemResponse, type HttpResponse } from './response.js';

/** What a handler has to write: a user's own Response, or the parts of one. */
export type Reply = Response | HttpResponse<string | Uint8Array | ReadableStream<Uint8Array>>;

/** The reply that a hook gave or threw. */
export function toHookReply(reply: unknown, report: Reporter): Reply {
  try {
    return toResponse(reply);
  } catch (thrown) {
    return toCrashReply(thrown, report);
  }
}

/** A reported 500 that no hook has a say in. */
export function toCrashReply(thrown: unknown, report: Reporter): HttpResponse {
  const error = toHiddenError(reportCrash(thrown, report));
  return toProblemResponse({ status: 500, error, headers: {} });
}

/** Lets go of the stream behind a reply whose body will not be sent. */
export function discard({ body }: Reply): void {
  if (typeof body === 'object' && body && 'cancel' in body) fireAndForget(() => body.cancel());
}

/** A Response as it is, or what React Router would make of its `data()`. */
export function toResponse(reply: unknown): Response {
  if (isResponse(reply)) return reply;
  const { data, init } = reply as { data: unknown; init: ResponseInit | null };
  const isEmpty = data === undefined || !hasBody(init?.status ?? 200);
  return isEmpty ? new Response(null, init ?? {}) : Response.json(data, init ?? {});
}

export function withHeaders(response: Response, headers: Record<string, string>): Response {
  const missing = Object.entries(headers).filter(([name]) => !response.headers.has(name));
  if (!missing.length || response.bodyUsed) return response;
  const { status, statusText } = response;
  return new Response(response.body, {
    status,
    statusText,
    headers: [...response.headers, ...missing],
  });
}
