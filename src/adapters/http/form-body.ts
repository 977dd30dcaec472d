import type { GateSchemaType } from '../../core/types.js';
import { isForm } from '../../form/decode.js';
import { fieldsOfParsed, fieldsOfText } from '../../form/parsed.js';
import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import { charsetOf, decodeText, fromBinaryText, toCharacter } from '../shared/bytes.js';

// Invalid bytes affect only their own field, because the schema may not use that field.

export function parseQuery(url: string): FormEntries {
  const [beforeFragment = ''] = url.split('#', 1);
  const start = beforeFragment.indexOf('?');
  return start < 0 ? [] : splitFields(beforeFragment.slice(start + 1), 'utf-8');
}

export function parseUrlEncoded(bytes: Uint8Array, declaredCharset?: string): FormEntries {
  const charset = charsetOf(bytes, declaredCharset);
  // In UTF-16 text, percent escapes are still UTF-8.
  if (/^utf-16/i.test(charset)) return splitFields(decodeText(bytes, charset), 'utf-8');
  const text = decodeOrBadText(() => decodeText(bytes, charset));
  return splitFields(text instanceof BadText ? escapeBytes(bytes) : text, charset);
}

/** Not URLSearchParams, which silently replaces invalid bytes with U+FFFD. */
function* splitFields(text: string, charset: string): FormEntries {
  // A body that comes from a file may have a byte-order mark and a final line break.
  for (const [field] of text.replace(/^\ufeff|\r?\n$/g, '').matchAll(/[^&]+/g)) {
    const end = field.includes('=') ? field.indexOf('=') : field.length;
    const escapedName = field.slice(0, end);
    const name = decodeOrBadText(() => unescape(escapedName, charset));
    if (name instanceof BadText) yield [unescapeAscii(escapedName), name];
    else yield [name, decodeOrBadText(() => unescape(field.slice(end + 1), charset))];
  }
}

function decodeOrBadText(decode: () => string): string | BadText {
  try {
    return decode();
  } catch (thrown) {
    if (thrown instanceof BadInput && thrown.status === 400) return new BadText(thrown.message);
    throw thrown;
  }
}

function unescape(text: string, charset: string): string {
  // ASCII after an escape is decoded with it, because in Shift JIS it can be a second byte.
  return text.replaceAll('+', ' ').replace(/%[\da-f]{2}[ -~]*/gi, (run) => {
    const binary = run.replace(/%([\da-f]{2})/gi, toCharacter);
    return decodeText(fromBinaryText(binary), charset);
  });
}

/** Decodes enough of a name with invalid bytes to tell which field it belongs to. */
function unescapeAscii(name: string): string {
  return name.replaceAll('+', ' ').replace(/%([0-7][\da-f])/gi, toCharacter);
}

/** A body as ASCII text, so that each field can be decoded on its own. */
function escapeBytes(bytes: Uint8Array): string {
  const escape = (byte: number): string =>
    byte < 0x80 ? String.fromCharCode(byte) : `%${byte.toString(16)}`;
  const text = Array.from(bytes, escape).join('');
  return text.replace(/^%ef%bb%bf/, '');
}

/** The fields of a form that the framework has already parsed into an object. */
export function flattenFields(parsed: unknown, schema: GateSchemaType): FormEntries {
  if (typeof parsed === 'string') return splitFields(parsed, 'utf-8');
  if (isForm(parsed)) return parsed;
  return fieldsOfText(parsed, schema) ?? fieldsOfParsed([parsed], schema);
}
