import { cut } from '../../text.js';
import { BadInput } from './bad-input.js';

const UTF_8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Decodes a body by its byte-order mark, else by its declared charset, else as UTF-8. */
export function decodeBody(bytes: Uint8Array, charset?: string): string {
  const [a, b, c, d] = bytes;
  if (a === 0x1f && b === 0x8b) throw new BadInput('The body is gzip data: send it uncompressed');
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    throw new BadInput('The body is UTF-32 or binary data: send UTF-8');
  }
  // JSON and forms start with an ASCII character, so UTF-16 shows even without a mark.
  if (a === 0xef && b === 0xbb && c === 0xbf) charset = undefined;
  else if ((a === 0xff && b === 0xfe) || b === 0) charset = 'utf-16le';
  else if ((a === 0xfe && b === 0xff) || a === 0) charset = 'utf-16be';
  return decodeText(bytes, charset);
}

/** Decodes bytes, and refuses those that are invalid where others would put U+FFFD. */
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
    // TextDecoder reads ASCII as windows-1252, which no byte can fail.
    if (/ascii$/i.test(charset ?? '') && bytes.some((byte) => byte > 0x7f)) throw new RangeError();
    // As a stream, because Node 20 otherwise reads windows-1252 as Latin-1, and loses € and “ ”.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new BadInput(`The text is not valid ${cut(charset ?? 'utf-8', 40).toUpperCase()}`);
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (cause) {
    // The engine's message quotes the body, and this one goes to clients.
    const position = /position (\d+)/.exec((cause as Error).message)?.[1];
    throw new BadInput(`Malformed JSON${position ? ` at position ${position}` : ''}`, { cause });
  }
}
