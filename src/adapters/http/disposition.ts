import { charsetIn, fromBinaryText, joinChunks, toCharacter, type Bytes } from '../shared/bytes.js';

// .NET writes `Content-Disposition: form-data; name=f; filename=a.txt; filename*=utf-8''a.txt`. The
// parser of Node 20 and 22 (`parseMultipartFormDataHeaders` in undici) takes only quoted names, as
// browsers write them. This rewrites such lines, and leaves every other decision to that parser.

const CR = 0x0d;
const LF = 0x0a;

const BARE = /[^"; \t]+/.source;
const VALUE = `"[^"]*"|${BARE}`;
const DISPOSITION = new RegExp(
  `^content-disposition:[ \\t]*form-data; name=(${VALUE})` +
    `(?:; filename=(${VALUE}))?` +
    `(?:; filename\\*=utf-8'[a-z-]*'(${BARE}))?$`,
  'i',
);
const BROKEN_ESCAPE = /%(?![\da-f]{2})/i;
// In a quoted name, a quote and a line break stay escaped. The platform decodes those three.
const ESCAPE_TO_DECODE = /%(?!22|0a|0d)([\da-f]{2})/gi;

/** Positions in a body. `end` is that of the line's CRLF. */
interface Line {
  start: number;
  end: number;
}

interface Header extends Line {
  text: string;
}

/** A multipart body with its names quoted, or `undefined` if that changes nothing or is unsafe. */
export function withQuotedNames(body: Bytes, boundary: string): Bytes | undefined {
  const chunks: Uint8Array[] = [];
  let copiedTo = 0;
  for (const headers of headersOfParts(body, boundary)) {
    if (wouldBeMisread(headers.map(({ text }) => text))) return undefined;
    for (const { start, end, text } of headers) {
      const quoted = quoteNames(text);
      if (quoted === text) continue;
      chunks.push(body.subarray(copiedTo, start), fromBinaryText(quoted));
      copiedTo = end;
    }
  }
  if (!chunks.length) return undefined;
  chunks.push(body.subarray(copiedTo));
  return joinChunks(chunks);
}

/** Whether the parser would accept a part with these headers, but lose or garble it. */
function wouldBeMisread(headers: string[]): boolean {
  // It may take a lone CR or LF for the end of the headers, so content might follow.
  if (headers.some((header) => /[\r\n]/.test(header))) return true;
  const disposition = headers.find((header) => /^content-disposition:/i.test(header)) ?? '';
  // .NET writes a name that is not ASCII as `=?utf-8?B?…?=`, which matches no field.
  if (/; name="=\?/i.test(disposition)) return true;
  // It reads every text field as UTF-8.
  const charset = charsetIn(headers.find((header) => /^content-type:/i.test(header)) ?? '');
  const isText = !/; filename\*?=/i.test(disposition);
  return isText && !!charset && !/^(utf-?8|us-ascii)$/i.test(charset);
}

/** For each part, the lines between its boundary and the next empty line. */
function* headersOfParts(body: Bytes, boundary: string): Iterable<Header[]> {
  const delimiter = fromBinaryText(`--${boundary}`);
  const isDelimiter = ({ start, end }: Line): boolean =>
    end - start === delimiter.length && delimiter.every((byte, at) => body[start + at] === byte);

  let lines: Line[] | undefined;
  for (const line of linesOf(body)) {
    if (isDelimiter(line)) {
      lines = [];
    } else if (line.start < line.end) {
      lines?.push(line);
    } else if (lines) {
      yield lines.map(({ start, end }) => ({ start, end, text: toBinaryText(body, start, end) }));
      lines = undefined;
    }
  }
}

function* linesOf(body: Bytes): Iterable<Line> {
  let start = 0;
  for (let end = body.indexOf(CR); end >= 0; end = body.indexOf(CR, end + 1)) {
    if (body[end + 1] !== LF) continue;
    yield { start, end };
    start = end + 2;
  }
}

/** Rewrites a Content-Disposition line. Any line that it does not understand stays as it is. */
function quoteNames(line: string): string {
  const [, name, filename, escapedFilename] = DISPOSITION.exec(line) ?? [];
  if (!name || BROKEN_ESCAPE.test(escapedFilename ?? '')) return line;
  const field = `Content-Disposition: form-data; name=${quote(name)}`;
  const file = escapedFilename?.replace(ESCAPE_TO_DECODE, toCharacter) ?? filename;
  return file ? `${field}; filename=${quote(file)}` : field;
}

function quote(value: string): string {
  return value.startsWith('"') ? value : `"${value}"`;
}

/** One character for each byte, so that invalid UTF-8 is still there for the parser to find. */
function toBinaryText(body: Bytes, start: number, end: number): string {
  let text = '';
  for (let at = start; at < end; at++) text += String.fromCharCode(body[at] as number);
  return text;
}
