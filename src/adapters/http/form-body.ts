import type { GateSchemaType } from '../../core/types.js';
import { isForm } from '../../form/decode.js';
import { fieldsOfParsed } from '../../form/parsed.js';
import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import { charsetOf, decodeText } from '../shared/bytes.js';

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
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return decodeText(bytes, charset);
  });
}

/** Decodes enough of a name with invalid bytes to tell which field it belongs to. */
function unescapeAscii(name: string): string {
  return name.replaceAll('+', ' ').replace(/%([0-7][\da-f])/gi, toCharacter);
}

function toCharacter(_escape: string, hex: string): string {
  return String.fromCharCode(parseInt(hex, 16));
}

/** A body as ASCII text, so that each field can be decoded on its own. */
function escapeBytes(bytes: Uint8Array): string {
  const escape = (byte: number): string =>
    byte < 0x80 ? String.fromCharCode(byte) : `%${byte.toString(16)}`;
  const text = Array.from(bytes, escape).join('');
  return text.replace(/^%ef%bb%bf/, '');
}

export async function parseMultipart(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
): Promise<FormEntries> {
  const fields = await parseByPlatform(bytes, type);
  if (!fields.some(hasReplacement)) return fields;

  // The platform replaces invalid bytes with U+FFFD. To find those, mask each U+FFFD that was really
  // sent, and parse again.
  const masked = new Uint8Array(bytes);
  for (let at = masked.indexOf(0xef); at >= 0; at = masked.indexOf(0xef, at + 1)) {
    if (masked[at + 1] === 0xbf && masked[at + 2] === 0xbd) masked[at + 2] = 0xbc;
  }
  const isInvalid = (await parseByPlatform(masked, type)).map(hasReplacement);
  const fault = new BadText('The text is not valid UTF-8');
  return fields.map(([name, value], index) => [name, isInvalid[index] ? fault : value]);
}

type MultipartField = [name: string, value: FormDataEntryValue];

async function parseByPlatform(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
): Promise<MultipartField[]> {
  try {
    return [...(await new Response(bytes, { headers: { 'content-type': type } }).formData())];
  } catch (cause) {
    throw new BadInput('Malformed multipart body', { cause });
  }
}

function hasReplacement([name, value]: MultipartField): boolean {
  return (name + (typeof value === 'string' ? value : value.name)).includes('\ufffd');
}

/** The fields of a form that the framework has already parsed into an object. */
export function flattenFields(parsed: unknown, schema: GateSchemaType): FormEntries {
  if (typeof parsed === 'string') return splitFields(parsed, 'utf-8');
  return isForm(parsed) ? parsed : fieldsOfParsed([parsed], schema);
}
