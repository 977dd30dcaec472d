import { defOf, type Def } from '../zod/schema.js';
import { causeOf, convert } from './convert.js';
import { refuseText } from './fallback.js';
import { isCheckbox, type Field, type FieldType } from './field.js';
import { addCause, type Reading } from './reading.js';

// Text that cannot be converted is passed on unchanged, so the schema refuses it with its own
// message, together with the other bad fields.

/** Means that a blank is read as if the field had not been sent. */
export const ABSENT: unique symbol = Symbol('absent');

/** As a number, `007` or `+4930123456` would lose its first characters. */
const STARTS_LIKE_CODE = /^\s*(\+|0\d)/;

/** Converts one text to a value for a field. */
export function readText(text: string, field: Field, reading: Reading): unknown {
  const { optional, types } = field;
  for (const type of types) {
    // A string format is tried last, because its check has not run yet and any text would match.
    if (type.formatted || (type.refusesBlank && optional && isBlank(text))) continue;
    const value = convert(text, type);
    if (value === undefined || mustStayText(text, value, types)) continue;
    return type.type === 'string' ? fitLineBreaks(text, types) : value;
  }
  return isBlank(text) ? readBlankText(text, field) : readUnconverted(text, field, reading);
}

export function isBlank(value: unknown): boolean {
  return typeof value === 'string' && !value.trim();
}

/** Whether a number is really a code or a phone number, which another branch takes as text. */
function mustStayText(text: string, value: unknown, types: FieldType[]): boolean {
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  if (!isNumber || types.length < 2 || !STARTS_LIKE_CODE.test(text)) return false;
  return types.some((type) => !isCheckbox(type) && convert(text, type) === text);
}

function hasFormat({ types }: Field): boolean {
  return types.some(({ formatted }) => formatted);
}

function readBlankText(text: string, field: Field): unknown {
  if (field.optional || field.nullable) return readBlank(field);
  // A format gets the blank, so that its own message is shown.
  return hasFormat(field) ? text : ABSENT;
}

function readUnconverted(text: string, field: Field, reading: Reading): unknown {
  if (hasFormat(field)) {
    const cause = causeOf(text, 'datetime');
    if (cause) addCause(cause, reading);
    return fitLineBreaks(text, field.types);
  }
  const coercing = field.types.find(({ coerce }) => coerce);
  if (coercing) return refuseText(messageOf(coercing, text), text, field, reading);
  const message = field.types.map(({ type }) => causeOf(text, type)).find(Boolean);
  if (message) addCause(message, reading);
  return text;
}

/** A blank in an optional or nullable field. `null` lets a user clear it, but a default wins. */
export function readBlank({ optional, nullable, hasDefault }: Field): null | undefined {
  return nullable && !(optional && hasDefault) ? null : undefined;
}

/** The message for text that `z.coerce` would misread, such as `0x10` or `03/01/2026`. */
function messageOf({ type, error }: FieldType, input: string): string {
  const own = error?.({ code: 'invalid_type', expected: type, input } as never);
  const message = typeof own === 'string' ? own : own?.message;
  return message ?? causeOf(input, type) ?? `Invalid input: expected ${type}`;
}

/**
 * A browser counts a line break as one character for `maxlength`, and sends it as two. If that
 * makes a text too long, CRLF is changed back to LF.
 */
function fitLineBreaks(text: string, types: FieldType[]): string {
  if (!text.includes('\r\n')) return text;
  const isRefused = types.every((type) => type.type !== 'string' || isTooLong(text, type));
  return isRefused ? text.replaceAll('\r\n', '\n') : text;
}

function isTooLong(text: string, { checks = [] }: FieldType): boolean {
  const defs = checks.map(defOf);
  if (defs.every((def) => text.length <= maxLengthOf(def))) return false;

  let current = text;
  for (const def of defs) {
    // A step such as `.trim()` may shorten the text before its length is checked. This also calls a
    // user's `.overwrite()`, which then runs once more than it would in Zod.
    if (def.tx) current = String(def.tx(current as never));
    // `$ZodCheckMaxLength` in Zod's core/checks.js counts code points.
    const max = maxLengthOf(def);
    if (current.length > max && [...current].length > max) return true;
  }
  return false;
}

function maxLengthOf({ check, maximum, length }: Def): number {
  const isLimit = check === 'max_length' || check === 'length_equals';
  return isLimit ? (maximum ?? length ?? Infinity) : Infinity;
}
