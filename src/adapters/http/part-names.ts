import { MultipartPart } from '@remix-run/multipart-parser';
import { decodeText, fromBinaryText } from '../shared/bytes.js';
import { malformedMultipart } from './multipart-error.js';
import { hasValidEscapes } from './url-field.js';

// Each `; key=value` after the type, up to the first that is broken.
const PARAMETER = /\s*;\s*([a-z*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^\s";,]+)/gy;
const UTF_8_FILENAME = /^"?utf-8'[\w-]*'[!#-~]+"?$/i;

const BROWSER_ESCAPE = /%(?:22|0D|0A)/gi;
const ENCODED_WORD = /^=\?([\w-]+)\?([bq])\?(.*)\?=$/i;
const BASE_64 = /^(?:[a-z\d+/]{4})*(?:[a-z\d+/]{2}==|[a-z\d+/]{3}=)?$/i;

interface PartNames {
  name: string;
  /** Only a file has one. It is empty if a file input was left empty. */
  filename: string | undefined;
}

/** The names of a part's field and file, as the sender meant them. Throws if they are uncertain. */
export function namesOf(part: MultipartPart): PartNames {
  const disposition = part.headers['content-disposition'] ?? '';
  const keys = checkParameters(disposition);
  const { name, filename } = disposition.includes('\\') ? withBackslashes(disposition) : part;
  if (name === undefined) throw malformedMultipart('a part has no name');
  // The parser has decoded `filename*`, so a `%22` that is left belongs to the name.
  if (filename === undefined || keys.has('filename*')) return { name: decodeName(name), filename };
  return { name: decodeName(name), filename: decodeName(filename) };
}

/**
 * Gives the keys of a Content-Disposition, and refuses one that the parser would guess at. The parser
 * closes an open quote, skips `FileName`, takes the last of two names, and replaces invalid bytes.
 */
function checkParameters(disposition: string): Set<string> {
  const parameters = disposition.replace(/^[\w-]+/, '');
  if (!/^\s*;?$/.test(parameters.replace(PARAMETER, ''))) {
    throw malformedMultipart(
      'a Content-Disposition is not like `form-data; name="a"; filename="b"`',
    );
  }
  const keys = new Set<string>();
  for (const [, key = '', value = ''] of parameters.matchAll(PARAMETER)) {
    if (keys.has(key)) throw malformedMultipart('a Content-Disposition repeats a parameter');
    if (key === 'filename*' && !(UTF_8_FILENAME.test(value) && hasValidEscapes(value))) {
      throw malformedMultipart('a `filename*` is not valid UTF-8');
    }
    keys.add(key);
  }
  return keys;
}

/** The parser drops a backslash as an escape. Go writes `\"` and `\\`, but a browser means `\b`. */
function withBackslashes(disposition: string): MultipartPart {
  const escaped = disposition.replace(/\\["\\]?/g, (found) => (found === '\\' ? '\\\\' : found));
  return new MultipartPart(new TextEncoder().encode(`Content-Disposition: ${escaped}`), []);
}

/** Browsers escape a quote and a line break. .NET writes `größe` as `=?utf-8?B?Z3LDtsOfZQ==?=`. */
function decodeName(name: string): string {
  const [, charset, encoding, encoded = ''] = ENCODED_WORD.exec(name) ?? [];
  if (!encoding) return name.replace(BROWSER_ESCAPE, decodeURIComponent);
  const isBase64 = encoding.toUpperCase() === 'B' && BASE_64.test(encoded);
  const decoded = isBase64 && decodeText(fromBinaryText(atob(encoded)), charset);
  if (typeof decoded === 'string') return decoded;
  throw malformedMultipart('a name that starts with `=?` is not text in Base64');
}
