import { decodeText, fromBinaryText } from '../shared/bytes.js';
import { malformedMultipart } from './multipart-error.js';
import { hasValidEscapes } from './url-field.js';

// The parser's own `name` and `filename` garble some names: they drop the backslash of a browser's
// `a\b.txt`, close an open quote, skip `FileName`, and replace invalid bytes in `filename*`.

const PARAMETER = /^\s*;\s*([\w*-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s";,]+))/;
const TYPE = /^[\w-]*/;
const END = /^\s*;?$/;

// Go escapes a quote and a backslash with a backslash. Browsers escape a quote and a line break.
const NAME_ESCAPE = /\\["\\]|%(?:22|0D|0A)/gi;
const ENCODED_WORD = /^=\?([\w-]+)\?([bq])\?(.*)\?=$/i;
const BASE_64 = /^(?:[a-z\d+/]{4})*(?:[a-z\d+/]{2}==|[a-z\d+/]{3}=)?$/i;
const EXTENDED_VALUE = /^utf-8'[\w-]*'(.+)$/i;

interface PartNames {
  name: string;
  /** Only a file has one. It is empty if a file input was left empty. */
  filename: string | undefined;
}

/** The names in a Content-Disposition, as the sender meant them. Throws if they are uncertain. */
export function namesIn(disposition: string): PartNames {
  const parameters = parametersOf(disposition);
  const name = parameters.get('name');
  if (name === undefined) throw malformedMultipart('a part has no name');
  return { name: decodeName(name), filename: filenameIn(parameters) };
}

function parametersOf(disposition: string): Map<string, string> {
  const parameters = new Map<string, string>();
  let rest = disposition.replace(TYPE, '');
  while (!END.test(rest)) {
    const [whole, key, quoted, bare = ''] = PARAMETER.exec(rest) ?? [];
    if (!whole || !key) {
      throw malformedMultipart('a Content-Disposition is not like `form-data; name="a"`');
    }
    if (parameters.has(key.toLowerCase())) {
      throw malformedMultipart('a Content-Disposition repeats a parameter');
    }
    parameters.set(key.toLowerCase(), quoted ?? bare);
    rest = rest.slice(whole.length);
  }
  return parameters;
}

function filenameIn(parameters: Map<string, string>): string | undefined {
  const extended = parameters.get('filename*');
  if (extended !== undefined) return decodeExtendedValue(extended);
  const filename = parameters.get('filename');
  return filename && decodeName(filename);
}

function decodeName(name: string): string {
  if (ENCODED_WORD.test(name)) return decodeEncodedWord(name);
  return name.replace(NAME_ESCAPE, (escape) =>
    escape.startsWith('%') ? decodeURIComponent(escape) : escape.slice(1),
  );
}

/** .NET writes `größe` as `=?utf-8?B?Z3LDtsOfZQ==?=`. */
function decodeEncodedWord(word: string): string {
  const [, charset, encoding = '', encoded = ''] = ENCODED_WORD.exec(word) ?? [];
  const isBase64 = encoding.toUpperCase() === 'B' && BASE_64.test(encoded);
  const decoded = isBase64 && decodeText(fromBinaryText(atob(encoded)), charset);
  if (typeof decoded === 'string') return decoded;
  throw malformedMultipart('a name that starts with `=?` is not text in Base64');
}

/** `filename*=utf-8''Zo%C3%AB` is `Zoë`. */
function decodeExtendedValue(value: string): string {
  const escaped = EXTENDED_VALUE.exec(value)?.[1];
  if (escaped && hasValidEscapes(escaped)) return decodeURIComponent(escaped);
  throw malformedMultipart('a `filename*` is not valid UTF-8');
}
