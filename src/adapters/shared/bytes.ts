import { cut } from '../../errors/text.js';
import { BadInput } from './bad-input.js';

export type Bytes = Uint8Array<ArrayBuffer>;

const UTF_8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

const ANY = undefined;

/** The first bytes of a body, and the encoding that they show. The first match wins. */
const SIGNATURES: [start: (number | typeof ANY)[], kind: string][] = [
  [[0x1f, 0x8b], 'gzip'],
  [[0, 0], 'binary'],
  [[ANY, ANY, 0, 0], 'binary'],
  // Byte-order marks.
  [[0xef, 0xbb, 0xbf], 'utf-8'],
  [[0xff, 0xfe], 'utf-16le'],
  [[0xfe, 0xff], 'utf-16be'],
  // JSON and forms start with an ASCII character, so UTF-16 shows even without a mark.
  [[ANY, 0], 'utf-16le'],
  [[0], 'utf-16be'],
];

/** A body's charset: that of its byte-order mark, else the declared one, else UTF-8. */
export function charsetOf(bytes: Uint8Array, declared = 'utf-8'): string {
  const fits = (byte: number | typeof ANY, at: number): boolean =>
    byte === ANY || byte === bytes[at];
  const kind = SIGNATURES.find(([start]) => start.every(fits))?.[1];
  if (kind === 'gzip') throw new BadInput('The body is gzip data: send it uncompressed');
  if (kind === 'binary') throw new BadInput('The body is UTF-32 or binary data: send UTF-8');
  return kind ?? declared;
}

export function decodeBody(bytes: Uint8Array, declaredCharset?: string): string {
  return decodeText(bytes, charsetOf(bytes, declaredCharset));
}

/** Decodes bytes. Invalid bytes are refused, not replaced with U+FFFD. */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  let decoder = UTF_8;
  try {
    if (charset && !/^utf-?8$/i.test(charset))
      decoder = new TextDecoder(charset, { fatal: true, ignoreBOM: true });
  } catch {
    throw new BadInput(`The charset "${cut(charset, 40)}" is not supported`, { status: 415 });
  }
  try {
    if (decoder === UTF_8) return decoder.decode(bytes);
    // TextDecoder reads ASCII as windows-1252, in which every byte is valid.
    if (/ascii$/i.test(charset ?? '') && bytes.some((byte) => byte > 0x7f)) throw new RangeError();
    // As a stream, because Node 20 otherwise reads windows-1252 as Latin-1, and loses € and “ ”.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new BadInput(`The text is not valid ${cut(charset ?? 'utf-8', 40).toUpperCase()}`);
  }
}

/** The charset that a Content-Type declares. */
export function charsetIn(contentType: string): string | undefined {
  return /;\s*charset\s*=\s*"?([^\s";]+)/i.exec(contentType)?.[1];
}

export function toBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value))
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

/** The bytes of a text in which each character stands for one byte. */
export function fromBinaryText(text: string): Bytes {
  // `Uint8Array.from` would first make a list of all the characters.
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** For `replace`: turns a percent escape into the character that stands for its byte. */
export function toCharacter(_escape: string, hex: string): string {
  return String.fromCharCode(parseInt(hex, 16));
}
