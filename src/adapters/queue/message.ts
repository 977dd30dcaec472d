import type { GateSchemaType } from '../../core/types.js';
import { toError } from '../../core/values.js';
import { describeError } from '../../errors/format.js';
import { numberOption } from '../../core/number-option.js';
import { fieldOf } from '../../form/field.js';
import { BadInput, tooLarge } from '../shared/bad-input.js';
import { decodeBody, toBytes } from '../shared/bytes.js';
import { parseJson } from '../shared/parse-json.js';

// A method, whose parameter TypeScript compares loosely, so that `JSON.parse` fits.
interface Decoder {
  decode(body: string | Uint8Array): unknown;
}

export interface MessageOptions {
  /**
   * Decodes a body of text or bytes. If it throws or rejects, the message is an `input` failure.
   * @default UTF-8 JSON
   */
  decode?: Decoder['decode'] | undefined;
  /** The maximum size of a body, in bytes. @default 16777216 (16 MiB) */
  maxBodyBytes?: number | undefined;
}

type ReadMessage = (body: unknown, charset?: string) => unknown;

/** Makes the function that decodes a body of text or bytes. It passes other values on unchanged. */
export function createMessageReader(schema: GateSchemaType, options: MessageOptions): ReadMessage {
  const maxBodyBytes = numberOption('maxBodyBytes', options.maxBodyBytes, 16 * 1024 * 1024);
  return (body, charset) => {
    const raw = typeof body === 'string' ? body : toBytes(body);
    if (raw === undefined) return body;
    if (isLarger(raw, maxBodyBytes)) throw tooLarge(maxBodyBytes);
    if (options.decode) return decodeWith(options, raw);
    if (!raw.length && fieldOf(schema).isMarkedOptional) return undefined;
    return parseJson(typeof raw === 'string' ? raw : decodeBody(raw, charset));
  };
}

async function decodeWith(options: MessageOptions, raw: string | Uint8Array): Promise<unknown> {
  try {
    return await options.decode?.(raw);
  } catch (cause) {
    const reason = describeError(toError(cause));
    throw new BadInput(`The body could not be decoded: ${reason}`, { cause });
  }
}

function isLarger(raw: string | Uint8Array, max: number): boolean {
  if (raw.length > max) return true;
  // A UTF-16 unit takes at most three bytes, so most text need not be encoded to be measured.
  if (typeof raw !== 'string' || raw.length * 3 <= max) return false;
  return new TextEncoder().encode(raw).length > max;
}
