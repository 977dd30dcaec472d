import {
  getMultipartBoundary,
  MaxPartsExceededError,
  MultipartParseError,
  parseMultipart,
  type MultipartPart,
} from '@remix-run/multipart-parser';
import type { FormEntries, FormEntry } from '../../form/tree.js';
import { charsetIn, decodeText, type Bytes } from '../shared/bytes.js';
import { malformedMultipart } from './multipart-error.js';
import { namesIn } from './part-names.js';
import { assertEndsWithBoundary, findAndCheckHeaders } from './skipped-bytes.js';

// React adds a few hidden fields to a form, and those do not count toward its limit.
const SPARE_PARTS = 100;

/** Matches the headers of a browser's text field whose name needs no decoding. */
const USUAL_HEADER = /^Content-Disposition: form-data; name="([\w.[\]-]+)"\r\n\r\n$/;

// `USUAL_HEADER` matches only ASCII, so it does not need the slower checks of `decodeText`.
const LENIENT_UTF_8 = new TextDecoder();

const UNENCODED = /^(7bit|8bit|binary)$/i;

/** Clearer words for two of the parser's messages. Its others name a limit. None quotes the body. */
const CAUSES = new Map<string, string>([
  ['Multipart stream not finished', 'it is cut off'],
  ['Invalid multipart boundary ending', 'a boundary is not followed by CRLF'],
]);

/** Reads the fields of a multipart body. Load this file with `import()`: it brings the parser. */
export function readMultipart(body: Bytes, contentType: string, maxFields: number): FormEntries {
  // Each part needs several short `subarray` and `indexOf` calls, which are slower on a Buffer.
  const bytes = new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
  const boundary = getMultipartBoundary(contentType);
  if (!boundary) throw malformedMultipart('the Content-Type has no boundary');
  assertEndsWithBoundary(bytes, boundary);
  const parts = splitParts(bytes, boundary, maxFields + SPARE_PARTS);
  // Blanks stand in for too many parts, so that the form's own limit decides, as for any form.
  if (!parts) return Array.from({ length: Math.max(maxFields, 0) + 1 }, () => ['', '']);
  const sizes = parts.map((part) => part.size);
  return findAndCheckHeaders(bytes, boundary, sizes).map(({ start, end }, at) => {
    const part = parts[at] as MultipartPart;
    return readUsualText(part, bytes.subarray(start, end)) ?? readPart(part);
  });
}

/** The parts of a body, or `undefined` as soon as there are too many. */
function splitParts(bytes: Bytes, boundary: string, maxParts: number): MultipartPart[] | undefined {
  // `maxBodyBytes` has already limited the size.
  const options = { boundary, maxParts, maxFileSize: Infinity, maxTotalSize: Infinity };
  try {
    // In a list, because the parser's `instanceof` does not know bytes from another realm.
    return [...parseMultipart([bytes], options)];
  } catch (cause) {
    if (cause instanceof MaxPartsExceededError) return undefined;
    if (!(cause instanceof MultipartParseError)) throw cause;
    throw malformedMultipart(CAUSES.get(cause.message) ?? cause.message, { cause });
  }
}

/** Reads the commonest kind of part, in a fraction of the time that `readPart` takes for it. */
function readUsualText(part: MultipartPart, headers: Uint8Array): FormEntry | undefined {
  const name = USUAL_HEADER.exec(LENIENT_UTF_8.decode(headers))?.[1];
  return name === undefined ? undefined : [name, decodeText(contentOf(part))];
}

function readPart(part: MultipartPart): FormEntry {
  const headers = headersOf(part);
  if (!UNENCODED.test(headers['content-transfer-encoding'] ?? 'binary')) {
    throw malformedMultipart('a part has a Content-Transfer-Encoding: send its bytes as they are');
  }
  const { name, filename } = namesIn(headers['content-disposition'] ?? '');
  const type = headers['content-type'] ?? 'text/plain';
  if (filename === undefined) return [name, decodeText(contentOf(part), charsetIn(type))];
  return [name, new File([contentOf(part)], filename, { type })];
}

function contentOf(part: MultipartPart): Bytes {
  // `part.bytes` makes a copy, even of a single chunk.
  return (part.content.length === 1 ? part.content[0] : part.bytes) as Bytes;
}

function headersOf(part: MultipartPart): MultipartPart['headers'] {
  try {
    return part.headers;
  } catch (cause) {
    throw malformedMultipart('a name or a header of a part is not valid UTF-8', { cause });
  }
}
