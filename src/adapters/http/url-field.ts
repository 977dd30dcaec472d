import { BadText, type FormEntry } from '../../form/tree.js';
import { decodeText, fromBinaryText, invalidText, isUtf8 } from '../shared/bytes.js';

const STRAY_PERCENT = /%(?![\da-f]{2})/gi;

// A few thousand characters that start with `+` or `%`, and do not end inside an escape.
const PIECE = /[+%].{0,4096}[\da-f]{0,2}/gis;

// ASCII after an escape is decoded with it, because in Shift JIS it can be a second byte.
const FROM_FIRST_ESCAPE = /%[ -~]+/g;

/**
 * Reads one `name=value` of a query or a URL-encoded form. `charset` is that of its escapes.
 * Invalid bytes affect only their own field, because the schema may not use that field.
 */
export function readUrlField(field: string, charset: string): FormEntry {
  if (!/[+%]/.test(field)) return splitAtEquals(field);
  const tidy = field.replace(PIECE, tidyPiece);
  const inUtf8 = isUtf8(charset) ? tidy : toUtf8Field(tidy, charset);
  const [name, value] = decodeField(inUtf8);
  return [name, hasValidEscapes(inUtf8) ? value : invalidText(charset)];
}

/**
 * Node's URLSearchParams garbles an `é` beside a stray `%`. It also keeps a string for each `+`,
 * as `replace` would. A field can have millions, so this gets a piece at a time.
 */
function tidyPiece(piece: string): string {
  return piece.replace(STRAY_PERCENT, '%25').split('+').join(' ');
}

function splitAtEquals(field: string): [name: string, value: string] {
  const equals = field.indexOf('=');
  return equals < 0 ? [field, ''] : [field.slice(0, equals), field.slice(equals + 1)];
}

function decodeField(field: string): [name: string, value: string] {
  // URLSearchParams removes one leading `?`, which must not be that of the name.
  const [entry = ['', '']] = new URLSearchParams(`?${field}`);
  return entry;
}

/** Whether all escapes are UTF-8. URLSearchParams silently replaces others with U+FFFD. */
export function hasValidEscapes(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

/** URLSearchParams reads escapes only as UTF-8. */
function toUtf8Field(field: string, charset: string): string {
  const [name, value] = splitAtEquals(field);
  return `${toUtf8Escapes(name, charset)}=${toUtf8Escapes(value, charset)}`;
}

function toUtf8Escapes(text: string, charset: string): string {
  return text.replace(FROM_FIRST_ESCAPE, (escaped) => {
    // Unlike `decodeURIComponent`, `unescape` gives a character for each byte.
    const decoded = decodeText(fromBinaryText(unescape(escaped)), charset);
    // No UTF-8 has the byte FF, so what was invalid stays invalid.
    return decoded instanceof BadText ? '%FF' : encodeURIComponent(decoded);
  });
}
