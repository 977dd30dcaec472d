import { decodeText, toCharacter } from '../shared/bytes.js';

// A field can have millions of escapes, so nothing here keeps a value for each of them.

const PIECES_IN_A_BLOCK = 1024;
const PERCENT = 0x25;
const HEX_DIGITS = '0123456789abcdef';

/** Decodes a name or a value of a URL-encoded form. Throws for bytes that are not in the charset. */
export function unescape(text: string, charset: string): string {
  const decodeRun = (run: string): string => decodeText(bytesOfRun(run), charset);
  // ASCII after an escape is decoded with it, because in Shift JIS it can be a second byte.
  return replaceEach(withSpaces(text), /%[\da-f]{2}[ -~]*/gi, decodeRun);
}

/** Decodes enough of a name with invalid bytes to tell which field it belongs to. */
export function unescapeAscii(name: string): string {
  const decodeEscape = (escape: string): string => toCharacter(escape, escape.slice(1));
  return replaceEach(withSpaces(name), /%[0-7][\da-f]/gi, decodeEscape);
}

/** A body as ASCII text, so that each field can be decoded on its own. */
export function escapeBytes(bytes: Uint8Array): string {
  const escaped = new Uint8Array(bytes.length * 3);
  let length = 0;
  for (const byte of bytes) {
    if (byte < 0x80) {
      escaped[length] = byte;
      length++;
    } else {
      escaped[length] = PERCENT;
      escaped[length + 1] = HEX_DIGITS.charCodeAt(byte >> 4);
      escaped[length + 2] = HEX_DIGITS.charCodeAt(byte & 0xf);
      length += 3;
    }
  }
  return decodeText(escaped.subarray(0, length));
}

function withSpaces(text: string): string {
  return replaceEach(text, /\+/g, () => ' ');
}

/** The bytes that ASCII text with escapes stands for. A `%` that starts no escape stays. */
function bytesOfRun(run: string): Uint8Array {
  const bytes = new Uint8Array(run.length);
  let length = 0;
  for (let at = 0; at < run.length; at++) {
    const escaped = run[at] === '%' ? digitAt(run, at + 1) * 16 + digitAt(run, at + 2) : NaN;
    const isEscape = !Number.isNaN(escaped);
    bytes[length] = isEscape ? escaped : run.charCodeAt(at);
    length++;
    if (isEscape) at += 2;
  }
  return bytes.subarray(0, length);
}

function digitAt(text: string, at: number): number {
  return parseInt(text.charAt(at), 16);
}

/** Like `text.replace`, for which V8 keeps every match until the last one has been replaced. */
function replaceEach(text: string, pattern: RegExp, replace: (match: string) => string): string {
  let match = pattern.exec(text);
  if (!match) return text;
  let replaced = '';
  let pieces: string[] = [];
  let copiedTo = 0;
  while (match) {
    pieces.push(text.slice(copiedTo, match.index), replace(match[0]));
    copiedTo = pattern.lastIndex;
    if (pieces.length >= PIECES_IN_A_BLOCK) {
      replaced += pieces.join('');
      pieces = [];
    }
    match = pattern.exec(text);
  }
  return replaced + pieces.join('') + text.slice(copiedTo);
}
