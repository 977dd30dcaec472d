import { BadText, type FormEntries } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import { charsetOf, decodeText } from '../shared/decode.js';

// Bad bytes spoil only their own field, which the schema may have no use for.

export function parseQuery(url: string): FormEntries {
  const [beforeFragment = ''] = url.split('#', 1);
  const start = beforeFragment.indexOf('?');
  return start < 0 ? [] : splitFields(beforeFragment.slice(start + 1), 'utf-8');
}

export function parseUrlEncoded(bytes: Uint8Array, declaredCharset?: string): FormEntries {
  const charset = charsetOf(bytes, declaredCharset);
  // In UTF-16 text, the escapes still spell UTF-8.
  if (/^utf-16/i.test(charset)) return splitFields(decodeText(bytes, charset), 'utf-8');
  const text = decodeOrFault(() => decodeText(bytes, charset));
  return splitFields(text instanceof BadText ? escapeBytes(bytes) : text, charset);
}

/** URLSearchParams would turn bad bytes into U+FFFD unasked. */
function* splitFields(text: string, charset: string): FormEntries {
  // A body that comes from a file has its byte-order mark and last line break.
  for (const [field] of text.replace(/^\ufeff|\r?\n$/g, '').matchAll(/[^&]+/g)) {
    const end = field.includes('=') ? field.indexOf('=') : field.length;
    const escapedName = field.slice(0, end);
    const name = decodeOrFault(() => unescape(escapedName, charset));
    if (name instanceof BadText) yield [unescapeAscii(escapedName), name];
    else yield [name, decodeOrFault(() => unescape(field.slice(end + 1), charset))];
  }
}

function decodeOrFault(decode: () => string): string | BadText {
  try {
    return decode();
  } catch (thrown) {
    if (thrown instanceof BadInput && thrown.status === 400) return new BadText(thrown.message);
    throw thrown;
  }
}

function unescape(text: string, charset: string): string {
  // Plain ASCII after an escape goes with it: in Shift JIS it can be a character's second byte.
  return text.replaceAll('+', ' ').replace(/%[\da-f]{2}[ -~]*/gi, (run) => {
    const binary = run.replace(/%([\da-f]{2})/gi, toCharacter);
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return decodeText(bytes, charset);
  });
}

/** Enough of a name with bad bytes to show which field it is under. */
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
  return Array.from(bytes, escape)
    .join('')
    .replace(/^%ef%bb%bf/, '');
}

export async function parseMultipart(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
): Promise<FormEntries> {
  const fields = await parseByPlatform(bytes, type);
  if (!fields.some(hasReplacement)) return fields;

  // The platform puts U+FFFD for bad bytes. With those that were really sent masked, the rest show.
  const masked = new Uint8Array(bytes);
  for (let at = masked.indexOf(0xef); at >= 0; at = masked.indexOf(0xef, at + 1)) {
    if (masked[at + 1] === 0xbf && masked[at + 2] === 0xbd) masked[at + 2] = 0xbc;
  }
  const isSpoilt = (await parseByPlatform(masked, type)).map(hasReplacement);
  const fault = new BadText('The text is not valid UTF-8');
  return fields.map(([name, value], index) => [name, isSpoilt[index] ? fault : value]);
}

type Part = [name: string, value: FormDataEntryValue];

async function parseByPlatform(bytes: Uint8Array<ArrayBuffer>, type: string): Promise<Part[]> {
  try {
    return [...(await new Response(bytes, { headers: { 'content-type': type } }).formData())];
  } catch (cause) {
    throw new BadInput('Malformed multipart body', { cause });
  }
}

function hasReplacement([name, value]: Part): boolean {
  return (name + (typeof value === 'string' ? value : value.name)).includes('\ufffd');
}

/** The fields of a form that the framework has already made into an object. */
export function flattenFields(parsed: unknown): FormEntries {
  return typeof parsed === 'string' ? splitFields(parsed, 'utf-8') : fieldsIn(parsed, '');
}

function* fieldsIn(parsed: unknown, name: string): Generator<[string, string | File], void> {
  if (typeof parsed !== 'object' || parsed instanceof Blob) {
    yield [name, parsed instanceof Blob ? (parsed as File) : `${parsed as string}`];
    return;
  }
  // A list of texts is a name that was sent several times.
  const isRepeated = Array.isArray(parsed) && parsed.every((item) => typeof item === 'string');
  for (const [key, child] of Object.entries(parsed ?? {})) {
    if (child === undefined) continue;
    const nested = isRepeated ? name : `${name}[${key}]`;
    yield* fieldsIn(child, name ? nested : key || '[]');
  }
}
