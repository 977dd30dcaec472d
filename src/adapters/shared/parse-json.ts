import { BadInput } from './bad-input.js';
import { findErrorPosition } from './json-position.js';

export function parseJson(text: string): unknown {
  const json = text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  try {
    return JSON.parse(json);
  } catch (cause) {
    // Clients see this message. The engine's own quotes the body, and often has no position.
    const position = findErrorPosition(json);
    const reason = position === json.length ? ': it ends early' : '';
    throw new BadInput(`Malformed JSON at position ${position}${reason}`, { cause });
  }
}
