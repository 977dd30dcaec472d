import { fromBinaryText } from '../shared/bytes.js';
import { malformedMultipart } from './multipart-error.js';

// The multipart parser accepts some broken bodies, and loses a field or the start of a file:
// it skips a first part that is indented, and any header line that has no colon.

const CR = 0x0d;
const LF = 0x0a;
const COLON = 0x3a;
const CRLF = '\r\n';

/** How much text may stand before the first boundary, and after the last. */
const MAX_OUTSIDE_BYTES = 8192;

// Latin-1 has a character for each byte, so the positions are the same.
const LATIN_1 = new TextDecoder('latin1');

/** Refuses a body that is cut off, without splitting it into parts first. */
export function assertEndsWithBoundary(body: Uint8Array, boundary: string): void {
  const closing = `--${boundary}--`;
  let end = body.length;
  while (body[end - 1] === CR || body[end - 1] === LF) end--;
  const tail = body.subarray(Math.max(0, end - MAX_OUTSIDE_BYTES - closing.length), end);
  if (LATIN_1.decode(tail).includes(closing)) return;
  throw malformedMultipart('it is cut off, or its boundary is not the one in the Content-Type');
}

/** Where a part's headers stand in the body, with the empty line after them. */
interface Span {
  start: number;
  end: number;
}

/**
 * Finds the headers of a parsed body's parts, whose contents have these sizes. Throws if the parser
 * has skipped anything between those contents.
 */
export function findAndCheckHeaders(body: Uint8Array, boundary: string, sizes: number[]): Span[] {
  const headers: Span[] = [];
  const delimiter = `--${boundary}`;
  const delimiterBytes = fromBinaryText(delimiter);
  let delimiterStart = findFirstDelimiter(body, delimiter);
  for (const size of sizes) {
    const headersStart = startOfNextLine(body, delimiterStart);
    const contentStart = skipHeaders(body, headersStart);
    headers.push({ start: headersStart, end: contentStart });
    // The parser would take the whole next part for the content of this one.
    if (delimiterBytes.every((byte, at) => body[contentStart + at] === byte)) {
      throw malformedMultipart('an empty part has no CRLF before the next boundary');
    }
    delimiterStart = contentStart + size + CRLF.length;
  }
  return headers;
}

function findFirstDelimiter(body: Uint8Array, delimiter: string): number {
  const head = body.subarray(0, MAX_OUTSIDE_BYTES + delimiter.length);
  const text = LATIN_1.decode(head);
  const at = text.indexOf(delimiter);
  if (at < 0) throw malformedMultipart(`its first ${MAX_OUTSIDE_BYTES} bytes have no boundary`);
  if (at === 0 || text.endsWith(CRLF, at)) return at;
  throw malformedMultipart('the first boundary is neither at the start nor after CRLF');
}

/** The position after the empty line that ends a part's headers. */
function skipHeaders(body: Uint8Array, start: number): number {
  let at = start;
  do {
    const next = startOfNextLine(body, at);
    const colon = body.indexOf(COLON, at);
    const hasColon = colon >= 0 && colon < next;
    if (!hasColon || body[next - CRLF.length] !== CR) {
      throw malformedMultipart('a part has a broken header, or no empty line after its headers');
    }
    at = next;
  } while (body[at] !== CR || body[at + 1] !== LF);
  return at + CRLF.length;
}

function startOfNextLine(body: Uint8Array, at: number): number {
  return body.indexOf(LF, at) + 1;
}
