import { headerSourcesOf } from '../../errors/libraries.js';
import { responseHeadersOf } from './forwarding.js';

// Only these are sent, because the headers of an SDK's error come from another server.
const ERROR_HEADERS = ['www-authenticate', 'retry-after', 'allow'];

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

export function addMissingHeaders(response: Response, headers: Record<string, string>): Response {
  const missing = Object.entries(headers).filter(([name]) => !response.headers.has(name));
  if (!missing.length || response.bodyUsed) return response;
  const { status, statusText } = response;
  const allHeaders = [...responseHeadersOf(response), ...missing];
  return new Response(response.body, { status, statusText, headers: allHeaders });
}
