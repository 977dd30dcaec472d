import { BadInput } from '../shared/bad-input.js';
import { decodeText } from '../shared/decode.js';

/** The fields of a query or form. URLSearchParams would turn bad bytes into U+FFFD unasked. */
export function* parseUrlEncoded(text: string, charset?: string): Generator<[string, string]> {
  // In UTF-16 text, the escapes still spell UTF-8.
  if (/^utf-16/i.test(charset ?? '')) charset = undefined;
  // A body that comes from a file has its byte-order mark and last line break.
  for (const [field] of text.replace(/^\ufeff|\r?\n$/g, '').matchAll(/[^&]+/g)) {
    const end = field.includes('=') ? field.indexOf('=') : field.length;
    yield [unescape(field.slice(0, end), charset), unescape(field.slice(end + 1), charset)];
  }
}

function unescape(text: string, charset: string | undefined): string {
  // Plain ASCII after an escape goes with it: in Shift JIS it can be a character's second byte.
  return text.replaceAll('+', ' ').replace(/%[\da-f]{2}[ -~]*/gi, (run) => {
    const binary = run.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    return decodeText(
      Uint8Array.from(binary, (character) => character.charCodeAt(0)),
      charset,
    );
  });
}

export async function parseMultipart(
  bytes: Uint8Array<ArrayBuffer>,
  type: string,
): Promise<FormData> {
  let form: FormData;
  try {
    form = await new Response(bytes, { headers: { 'content-type': type } }).formData();
  } catch (cause) {
    throw new BadInput('Malformed multipart body', { cause });
  }
  // The platform's parser puts U+FFFD for bad bytes. Any more than were sent are its work.
  let replaced = 0;
  for (const [name, value] of form) {
    replaced +=
      (name + (typeof value === 'string' ? value : value.name)).split('\ufffd').length - 1;
  }
  for (let at = 0; replaced && (at = bytes.indexOf(0xef, at) + 1);) {
    if (bytes[at] === 0xbf && bytes[at + 1] === 0xbd) replaced--;
  }
  if (replaced) throw new BadInput('The text is not valid UTF-8');
  return form;
}
