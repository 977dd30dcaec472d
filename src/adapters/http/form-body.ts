import type { GateSchemaType } from '../../core/types.js';
import { isForm } from '../../form/decode.js';
import { fieldsOfParsed, fieldsOfText } from '../../form/parsed.js';
import { BadText, type FormEntries } from '../../form/tree.js';
import { assertNotBinary, charsetOf, decodeBody, decodeText, isUtf16 } from '../shared/bytes.js';
import { readUrlField } from './url-field.js';

const AMPERSAND = 0x26;

// A body that comes from a file may have a byte-order mark and a final line break.
const FILE_MARKS = /^\ufeff|\r?\n$/g;

export function parseQuery(url: string): FormEntries {
  const [beforeFragment = ''] = url.split('#', 1);
  const start = beforeFragment.indexOf('?');
  return start < 0 ? [] : readFields(beforeFragment.slice(start + 1), 'utf-8');
}

export function parseUrlEncoded(bytes: Uint8Array, declaredCharset?: string): FormEntries {
  const charset = charsetOf(bytes, declaredCharset);
  // In UTF-16 text, percent escapes are still UTF-8.
  if (isUtf16(charset)) return readFields(decodeBody(bytes, charset), 'utf-8');
  const text = decodeText(bytes, charset);
  assertNotBinary(bytes, text);
  if (text instanceof BadText) return readFieldsWithInvalidBytes(bytes, charset);
  return readFields(text, charset);
}

/** One field at a time, so that the form's limit on fields ends the work. */
function* readFields(text: string, charset: string): FormEntries {
  for (const [field] of text.replace(FILE_MARKS, '').matchAll(/[^&]+/g)) {
    yield readUrlField(field, charset);
  }
}

/** Invalid bytes affect only their own field, because the schema may not use that field. */
function* readFieldsWithInvalidBytes(bytes: Uint8Array, charset: string): FormEntries {
  for (const field of splitAtAmpersands(bytes)) {
    const text = decodeText(field, charset);
    if (text instanceof BadText) yield [nameOfInvalidField(field, charset), text];
    else yield* readFields(text, charset);
  }
}

function* splitAtAmpersands(bytes: Uint8Array): Generator<Uint8Array> {
  let start = 0;
  while (start < bytes.length) {
    const ampersand = bytes.indexOf(AMPERSAND, start);
    const end = ampersand < 0 ? bytes.length : ampersand;
    if (end > start) yield bytes.subarray(start, end);
    start = end + 1;
  }
}

function nameOfInvalidField(field: Uint8Array, charset: string): string {
  const [escapedName = ''] = new TextDecoder(charset).decode(field).split('=', 1);
  const [name] = readUrlField(escapedName, charset);
  return name;
}

/** The fields of a form that the framework has already parsed into an object. */
export function flattenFields(parsed: unknown, schema: GateSchemaType): FormEntries {
  if (typeof parsed === 'string') return readFields(parsed, 'utf-8');
  if (isForm(parsed)) return parsed;
  return fieldsOfText(parsed, schema) ?? fieldsOfParsed([parsed], schema);
}
