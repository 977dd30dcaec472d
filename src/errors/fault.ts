import type { GateError } from '../gate.js';

// The one rule for whose fault a failure is, and what a client may know of it.

/** What the libraries that make HTTP errors put on them. */
interface Marks {
  status?: unknown;
  statusCode?: unknown;
  expose?: unknown;
  headers?: unknown;
  // Boom's.
  isBoom?: unknown;
  output?: { statusCode?: unknown; headers?: unknown };
  data?: { isResponseError?: unknown };
  // Hono's and Nest's.
  getResponse?: unknown;
  res?: { headers?: unknown };
}

/** All that a client is told of a hidden failure. */
export const GENERIC_MESSAGE = 'Something went wrong';

export function isErrorStatus(status: unknown): status is number {
  return Number.isInteger(status) && (status as number) >= 400 && (status as number) <= 599;
}

/** Whose fault a failure is, as an HTTP status: below 500 the sender's, and from 500 ours. */
export function statusOf(failure: GateError): number {
  if (failure.kind === 'input') return 400;
  if (failure.kind === 'output' || failure.thrown) return 500;
  return ownStatusOf(failure.error) ?? 422;
}

function ownStatusOf(error: Error): number | undefined {
  const { status, statusCode, output } = error as Marks;
  return [status, statusCode, output?.statusCode].find(isErrorStatus);
}

/** Whether a failure's message, code, issues and headers are kept from the client. */
export function isHidden(failure: GateError): boolean {
  return statusOf(failure) >= 500 || (failure.error as Marks).expose === false;
}

/** Whether another try may help. After a bad output it would repeat the handler's side effects. */
export function isWorthRetrying(failure: GateError): boolean {
  const status = statusOf(failure);
  return failure.kind === 'handler' && (status >= 500 || status === 408 || status === 429);
}

/** Over HTTP, a thrown 4xx error that was made to be a reply counts as returned. */
export function overHttp(failure: GateError): GateError {
  if (failure.kind !== 'handler' || !failure.thrown) return failure;
  const { error } = failure;
  const isReply = (ownStatusOf(error) ?? 500) < 500 && isMadeToBeSent(error);
  return isReply ? { kind: 'handler', error } : failure;
}

// A status alone is not enough: an SDK's error has one too, which is its upstream's.
function isMadeToBeSent(error: Error): boolean {
  const { status, statusCode, expose, isBoom, data, getResponse } = error as Marks;
  // Wreck, hapi's HTTP client, reports its upstream's reply as a Boom error.
  if (isBoom === true) return !data?.isResponseError;
  const isFromHttpErrors = typeof expose === 'boolean' && status === statusCode;
  return isFromHttpErrors || typeof getResponse === 'function';
}

// No others, since those of an SDK's error are its upstream's.
const SENT_HEADERS = ['www-authenticate', 'retry-after', 'allow'];

export function isHeaderValue(text: string): boolean {
  return /^[\t -~\x80-\xff]*$/.test(text);
}

/** The headers that an error asks for, without those that are not valid or not for sending. */
export function headersOf(error: Error): Record<string, string> {
  const { headers, output, res } = error as Marks;
  const sent: Record<string, string> = {};
  for (const [key, value] of [res?.headers, output?.headers, headers].flatMap(entriesOf)) {
    const name = String(key).toLowerCase();
    const values = [value].flat();
    const isText = values.every((each) => typeof each === 'string' || Number.isFinite(each));
    if (!SENT_HEADERS.includes(name) || !isText) continue;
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
