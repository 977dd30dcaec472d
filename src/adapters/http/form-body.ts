import type { GateSchemaType } from '../../core/types.js';
import { isForm } from '../../form/decode.js';
import { fieldsOfParsed, fieldsOfText } from '../../form/parsed.js';
import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import { charsetOf, decodeText } from '../shared/bytes.js';
import { escapeBytes, unescape, unescapeAscii } from './percent-escapes.js';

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
  if (typeof text === 'string') return splitFields(text, charset);
  const withoutByteOrderMark = escapeBytes(bytes).replace(/^%ef%bb%bf/, '');
  return splitFields(withoutByteOrderMark, charset);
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

/** The fields of a form that the framework has already parsed into an object. */
export function flattenFields(parsed: unknown, schema: GateSchemaType): FormEntries {
  if (typeof parsed === 'string') return splitFields(parsed, 'utf-8');
  if (isForm(parsed)) return parsed;
  return fieldsOfText(parsed, schema) ?? fieldsOfParsed([parsed], schema);
}
