import { charsetIn, fromBinaryText, toCharacter, type Bytes } from '../shared/bytes.js';
import { Chunks } from '../shared/chunks.js';
import { hasClosingBoundary, readHeaders, startsOfParts, type Header } from './part-headers.js';

// The parser of Node 20 and 22 (`parseMultipartFormDataHeaders` in undici) takes a Content-Disposition
// only as browsers write it: `form-data; name="f"; filename="a.txt"`. .NET leaves out the quotes and
// adds `filename*`, and hand-written clients vary the spaces and the order. This rewrites such
// lines, and leaves every other decision to that parser.

const DISPOSITION = /^[ \t]*content-disposition[ \t]*:/i;
const START = /^[ \t]*content-disposition[ \t]*:[ \t]*form-data/i;
const PARAMETER = /[ \t]*;[ \t]*(name|filename\*?)[ \t]*=[ \t]*(?:"([^"]*)"|([^"; \t]+))/iy;
const END = /^[ \t]*(;[ \t]*)?$/;

const ESCAPED_FILENAME = /^utf-8'[a-z-]*'(.+)$/is;
const BROKEN_ESCAPE = /%(?![\da-f]{2})/i;
// In a quoted name, a quote and a line break stay escaped. The platform decodes those three.
const ESCAPE_TO_DECODE = /%(?!22|0a|0d)([\da-f]{2})/gi;

interface Names {
  name: string;
  filename: string | undefined;
}

/** A multipart body as a browser would write it, or `undefined` if that changes nothing or is unsafe. */
export function withBrowserDispositions(body: Bytes, boundary: string): Bytes | undefined {
  if (!hasClosingBoundary(body, boundary)) return undefined;
  const rewritten = new Chunks();
  let copiedTo = 0;
  for (const start of startsOfParts(body, boundary)) {
    const disposition = rewritePart(readHeaders(body, start) ?? []);
    if (!disposition) return undefined;
    if (!disposition.isChanged) continue;
    rewritten.add(body.subarray(copiedTo, disposition.start));
    rewritten.add(fromBinaryText(disposition.text));
    copiedTo = disposition.end;
  }
  if (!copiedTo) return undefined;
  rewritten.add(body.subarray(copiedTo));
  return rewritten.join();
}

/** A part's new Content-Disposition, or `undefined` if the part cannot be read for certain. */
function rewritePart(headers: Header[]): (Header & { isChanged: boolean }) | undefined {
  const [disposition, second] = headers.filter(({ text }) => DISPOSITION.test(text));
  if (!disposition || second) return undefined;
  const names = namesIn(disposition.text);
  if (!names || wouldBeMisread(names, headers)) return undefined;
  const field = `Content-Disposition: form-data; name="${names.name}"`;
  const text = names.filename === undefined ? field : `${field}; filename="${names.filename}"`;
  const { start, end } = disposition;
  return { start, end, text, isChanged: text !== disposition.text };
}

/** Whether the parser would accept a part, but lose or garble it. */
function wouldBeMisread({ name, filename }: Names, headers: Header[]): boolean {
  // .NET writes a name that is not ASCII as `=?utf-8?B?…?=`, which matches no field.
  if (name.startsWith('=?')) return true;
  // The parser reads every text field as UTF-8.
  return filename === undefined && headers.some(declaresOtherCharset);
}

function declaresOtherCharset({ text }: Header): boolean {
  const charset = /^[ \t]*content-type[ \t]*:/i.test(text) && charsetIn(text);
  return !!charset && !/^(utf-?8|us-ascii)$/i.test(charset);
}

function namesIn(line: string): Names | undefined {
  const parameters = parametersOf(line);
  const name = parameters?.get('name');
  if (!parameters || name === undefined) return undefined;
  const escaped = parameters.get('filename*');
  if (escaped === undefined) return { name, filename: parameters.get('filename') };
  const filename = ESCAPED_FILENAME.exec(escaped)?.[1];
  // The parser takes a quoted `filename*` that stands alone for a plain `filename`.
  const isPlain = !parameters.has('filename') && line.endsWith(`*="${escaped}"`);
  if (!filename) return isPlain ? { name, filename: escaped } : undefined;
  if (BROKEN_ESCAPE.test(filename)) return undefined;
  return { name, filename: filename.replace(ESCAPE_TO_DECODE, toCharacter) };
}

/** A line's parameters without their quotes, or `undefined` if one is unknown, broken or repeated. */
function parametersOf(line: string): Map<string, string> | undefined {
  const parameters = new Map<string, string>();
  let at = START.exec(line)?.[0].length ?? 0;
  if (!at) return undefined;
  while (!END.test(line.slice(at))) {
    PARAMETER.lastIndex = at;
    const [whole, key = '', quoted, bare = ''] = PARAMETER.exec(line) ?? [];
    if (!whole || parameters.has(key.toLowerCase())) return undefined;
    parameters.set(key.toLowerCase(), quoted ?? bare);
    at += whole.length;
  }
  return parameters;
}
