import { fromBinaryText, type Bytes } from '../shared/bytes.js';

// Finds the header lines of each part of a multipart body. It keeps nothing of a part's content.

const CR = 0x0d;
const LF = 0x0a;

// Without these limits, a file with no empty line before it would be kept as headers, line by line.
const MAX_HEADERS = 16;
const MAX_HEADER_BYTES = 4096;

// Room for text after the closing boundary, which some platforms ignore.
const MAX_TRAILING_BYTES = 512;

/** A header line, with its position in the body. `end` is that of the line's CRLF. */
export interface Header {
  start: number;
  end: number;
  /** One character for each byte, so that invalid UTF-8 is still there for the parser to find. */
  text: string;
}

/** Whether the closing boundary stands near the end, as it does unless the body was cut off. */
export function hasClosingBoundary(body: Bytes, boundary: string): boolean {
  let end = body.length;
  // The platform's parser ignores any number of line breaks there.
  while (isLineBreakAt(body, end - 2)) end -= 2;
  const from = Math.max(0, end - boundary.length - MAX_TRAILING_BYTES);
  return !endsOf(`--${boundary}--`, body.subarray(0, end), from).next().done;
}

/** Whether a body has more than `max` parts. It counts no further. */
export function hasMoreParts(body: Bytes, boundary: string, max: number): boolean {
  const starts = startsOfParts(body, boundary);
  for (let count = 0; count <= max; count++) {
    if (starts.next().done) return false;
  }
  return true;
}

/** The position after each boundary line, except the closing one. */
export function startsOfParts(body: Bytes, boundary: string): Generator<number> {
  return endsOf(`--${boundary}\r\n`, body, 0);
}

/** The lines from `from` to the next empty one, or `undefined` if they are broken or past a limit. */
export function readHeaders(body: Bytes, from: number): Header[] | undefined {
  const headers: Header[] = [];
  let start = from;
  while (headers.length <= MAX_HEADERS) {
    const end = endOfHeader(body, start);
    if (end === undefined) return undefined;
    if (end === start) return headers;
    const text = Reflect.apply(String.fromCharCode, undefined, body.subarray(start, end)) as string;
    // The next boundary has come before the empty line.
    if (text.startsWith('--')) return undefined;
    headers.push({ start, end, text });
    start = end + 2;
  }
  return undefined;
}

function endOfHeader(body: Bytes, start: number): number | undefined {
  const longestLine = body.subarray(start, start + MAX_HEADER_BYTES + 2);
  const length = longestLine.indexOf(CR);
  // The platform's parser may take a lone CR or LF for the end of the headers.
  const endsInBoth = length >= 0 && longestLine.indexOf(LF) === length + 1;
  return endsInBoth ? start + length : undefined;
}

/** The position after each place where a line starts with this text. */
function* endsOf(text: string, body: Bytes, from: number): Generator<number> {
  const bytes = fromBinaryText(text);
  const steps = stepsFor(bytes);
  let start = findLine(body, bytes, steps, from);
  while (start >= 0) {
    yield start + bytes.length;
    start = findLine(body, bytes, steps, start + bytes.length);
  }
}

// Horspool's search, which looks at only a few of a file's bytes.
function findLine(body: Bytes, bytes: Bytes, steps: Uint32Array, from: number): number {
  let start = from;
  while (start + bytes.length <= body.length) {
    const isStartOfLine = start === 0 || isLineBreakAt(body, start - 2);
    if (isStartOfLine && hasBytesAt(body, bytes, start)) return start;
    const lastByte = body[start + bytes.length - 1] as number;
    start += steps[lastByte] as number;
  }
  return -1;
}

/** For each byte: how far the search can move on if the place that it has tried ends in that byte. */
function stepsFor(bytes: Bytes): Uint32Array {
  const steps = new Uint32Array(256).fill(bytes.length);
  const last = bytes.length - 1;
  for (let index = 0; index < last; index++) steps[bytes[index] as number] = last - index;
  return steps;
}

function isLineBreakAt(body: Bytes, at: number): boolean {
  return body[at] === CR && body[at + 1] === LF;
}

function hasBytesAt(body: Bytes, bytes: Bytes, at: number): boolean {
  for (let index = 0; index < bytes.length; index++) {
    if (body[at + index] !== bytes[index]) return false;
  }
  return true;
}
