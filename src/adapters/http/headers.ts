import { headerSourcesOf } from '../../errors/libraries.js';

// Only these are sent, because the headers of an SDK's error come from another server.
const ERROR_HEADERS = ['www-authenticate', 'retry-after', 'allow'];

// These describe one connection, so they are not copied from a Response.
const HOP_HEADERS = ['connection', 'keep-alive', 'transfer-encoding', 'upgrade'];

export function isHeaderValue(text: string): boolean {
  return /^[\t -~\x80-\xff]*$/.test(text);
}

/** The headers of an error that are valid and safe to send. */
export function errorHeadersOf(error: Error): Record<string, string> {
  const sent: Record<string, string> = {};
  for (const [key, value] of headerSourcesOf(error).flatMap(entriesOf)) {
    const name = String(key).toLowerCase();
    const values = [value].flat();
    const isText = values.every((each) => typeof each === 'string' || Number.isFinite(each));
    if (!ERROR_HEADERS.includes(name) || !isText) continue;
    const text = values.join(', ').trim();
    if (text && isHeaderValue(text)) sent[name] = text;
  }
  return sent;
}

function entriesOf(headers: unknown): [unknown, unknown][] {
  if (typeof headers !== 'object' || !headers) return [];
  if (!(Symbol.iterator in headers)) return Object.entries(headers);
  return [...(headers as Iterable<[unknown, unknown]>)].filter((entry) => Array.isArray(entry));
}

/** The headers of a Response that still apply when its body is sent on another connection. */
export function responseHeadersOf({ headers, type }: Response): [string, string][] {
  // `fetch` decompresses the body, but keeps the headers that describe the compressed one.
  const wasDecoded = (type === 'basic' || type === 'cors') && headers.has('content-encoding');
  const stale = wasDecoded ? [...HOP_HEADERS, 'content-encoding', 'content-length'] : HOP_HEADERS;
  return [...headers].filter(([name]) => !stale.includes(name));
}

export function addMissingHeaders(response: Response, headers: Record<string, string>): Response {
  const missing = Object.entries(headers).filter(([name]) => !response.headers.has(name));
  if (!missing.length || response.bodyUsed) return response;
  const { status, statusText } = response;
  const allHeaders = [...response.headers, ...missing];
  return new Response(response.body, { status, statusText, headers: allHeaders });
}
