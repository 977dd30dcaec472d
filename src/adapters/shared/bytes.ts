import { cut } from '../../errors/text.js';
import { BadText } from '../../form/tree.js';
import { BadInput } from './bad-input.js';

export type Bytes = Uint8Array<ArrayBuffer>;

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** Decodes a body. Throws unless all of it is text in its charset. */
export function decodeBody(bytes: Uint8Array, charset = 'utf-8'): string {
  const text = decodeText(bytes, charset);
  if (!isUtf16(charset)) assertNotBinary(bytes, text);
  if (text instanceof BadText) throw new BadInput(text.reason);
  return text;
}

/** JSON and URL-encoded forms escape a NUL, so a bare one means that the body is something else. */
export function assertNotBinary(bytes: Uint8Array, decoded: string | BadText): void {
  const hasNul = decoded instanceof BadText ? bytes.includes(0) : decoded.includes('\0');
  if (!hasNul) return;
  throw new BadInput(
    'The body has NUL bytes, so it may be gzip, UTF-16 or UTF-32: send uncompressed UTF-8',
  );
}

/** Decodes bytes, without their byte-order mark. Invalid bytes are not replaced with U+FFFD. */
export function decodeText(bytes: Uint8Array, declaredCharset?: string): string | BadText {
  const charset = charsetOf(bytes, declaredCharset);
  const decoder = isUtf8(charset) ? UTF_8 : createDecoder(charset);
  // TextDecoder reads ASCII as windows-1252, in which every byte is valid.
  if (/ascii$/i.test(charset) && bytes.some((byte) => byte > 0x7f)) return invalidText(charset);
  try {
    if (decoder === UTF_8) return decoder.decode(bytes);
    // As a stream, because Node 20 otherwise reads windows-1252 as Latin-1, and loses € and “ ”.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return invalidText(charset);
  }
}

/** The declared charset, or UTF-8. TextDecoder would garble a text whose mark contradicts it. */
export function charsetOf(bytes: Uint8Array, declared = 'utf-8'): string {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  // For Java, "UTF-16" is big-endian with a mark. For TextDecoder, it is always little-endian.
  if (bytes[0] === 0xfe && bytes[1] === 0xff && /^utf-16$/i.test(declared)) return 'utf-16be';
  return declared;
}

function createDecoder(charset: string): TextDecoder {
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw new BadInput(`The charset "${cut(charset, 40)}" is not supported`, { status: 415 });
  }
}

export function isUtf8(charset: string): boolean {
  return /^utf-?8$/i.test(charset);
}

export function isUtf16(charset: string): boolean {
  return /^utf-16/i.test(charset);
}

export function invalidText(charset: string): BadText {
  return new BadText(`The text is not valid ${cut(charset, 40).toUpperCase()}`);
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

/** The bytes of a text in which each character stands for one byte, as `atob` gives it. */
export function fromBinaryText(text: string): Bytes {
  // `Uint8Array.from` would first make a list of all the characters.
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}
