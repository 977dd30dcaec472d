import { causeOf, convert } from './convert.js';
import type { Field, FieldType } from './field.js';
import { fitLineBreaks } from './line-breaks.js';
import { refuse, type Reading } from './reading.js';

// Text that spells no value of its field's type is passed on as text. The schema then refuses it
// in its own words, along with whatever else is wrong. Issues are raised here only for what a
// schema could not see, or would guess at.

/** Stands for a blank that is to be read as if nothing had been sent. */
export const ABSENT: unique symbol = Symbol('absent');

/** The value that one text gives a field. */
export function readText(
  text: string,
  { optional, nullable, types }: Field,
  reading: Reading,
): unknown {
  let formatted = false;
  for (const type of types) {
    // Tried last, because any text would pass for one here.
    formatted ||= !!type.formatted;
    const value = type.formatted ? undefined : convert(text, type);
    if (value !== undefined) return type.type === 'string' ? fitLineBreaks(text, types) : value;
  }
  if (!text.trim()) {
    if (optional) return undefined;
    if (nullable) return null;
    return formatted ? text : ABSENT;
  }
  if (formatted) return fitLineBreaks(text, types);
  const guesser = types.find(({ coerce }) => coerce);
  if (guesser) return refuse(messageOf(guesser, text), reading);
  const message = types.map(({ type }) => causeOf(text, type)).find(Boolean);
  if (message) reading.causes.push({ path: [...reading.path], message });
  return text;
}

/** What to say of text that a `z.coerce` schema would have guessed at. */
function messageOf({ type, error }: FieldType, input: string): string {
  const own = error?.({ code: 'invalid_type', expected: type, input } as never);
  const message = typeof own === 'string' ? own : own?.message;
  return message ?? causeOf(input, type) ?? `Invalid input: expected ${type}`;
}
