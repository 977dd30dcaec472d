import type { FieldType } from './field.js';
import type { FormValue } from './tree.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
/** In many countries, `25.000` is twenty-five thousand. */
const DOT_BEFORE_THOUSANDS = /^[+-]?[\d.]*\.\d{3}$/;
const COMMA_IN_NUMBER = /^[+-]?[\d.]*,[\d.,]*$/;
const FOREIGN_DIGIT = /(?![0-9])\p{Nd}/u;
const DAY = /(\d{4}-\d\d-\d\d)/.source;
const TIME = /(\d\d:\d\d)(?:(:\d\d)(\.\d+)?)?/.source;
const OFFSET = /Z|([+-]\d\d):?(\d\d)/.source;
const DATE = new RegExp(`^${DAY}(?:[T ]${TIME}(?:${OFFSET})?)?$`, 'i');
/** In a URL, a `+` that is not escaped stands for a space. */
const SPACE_BEFORE_OFFSET = new RegExp(`^${DAY}[T ]${TIME} \\d\\d:?\\d\\d$`, 'i');

/** Converts text to a type. Returns `undefined` if the text is invalid or ambiguous. */
export function convert(text: string, { type, values, isInteger }: FieldType): unknown {
  switch (type) {
    case 'string':
      return text;
    case 'number':
      return isInteger ? toInteger(text.trim()) : toNumber(text.trim());
    case 'bigint':
      return INTEGER.test(text.trim()) ? BigInt(text) : undefined;
    case 'boolean':
      return toBoolean(text.trim());
    case 'date':
      return toDate(text.trim());
    case 'literal':
      return values?.includes(text) ? text : toLiteral(text, values ?? []);
    default:
      return undefined;
  }
}

/**
 * Why a text was refused, where Zod's "expected date, received string" would not help.
 *
 * @param expected a type, or the string format `datetime`
 */
export function causeOf(text: string, expected: string): string | undefined {
  const trimmed = text.trim();
  if (!trimmed) return undefined;
  switch (expected) {
    case 'number':
    case 'bigint':
      return causeOfBadNumber(trimmed);
    case 'date':
      return causeOfBadDate(trimmed);
    case 'datetime':
      return causeOfBadOffset(trimmed);
    default:
      return undefined;
  }
}

function causeOfBadNumber(text: string): string | undefined {
  if (FOREIGN_DIGIT.test(text)) return 'Invalid number: use the digits 0 to 9';
  if (COMMA_IN_NUMBER.test(text)) {
    return 'Invalid number: a comma is not allowed. Write it like 1500 or 1.5';
  }
  if (DOT_BEFORE_THOUSANDS.test(text)) {
    return 'Invalid number: expected an integer, with no separator between thousands';
  }
  const isTooLong = INTEGER.test(text) && toNumber(text) === undefined;
  return isTooLong ? 'Invalid number: the integer is too long to be kept exactly' : undefined;
}

function causeOfBadDate(text: string): string | undefined {
  if (toDate(text)) return undefined;
  if (FOREIGN_DIGIT.test(text)) return 'Invalid date: use the digits 0 to 9';
  return (
    causeOfBadOffset(text) ?? 'Invalid date: expected a real date as YYYY-MM-DD or YYYY-MM-DDTHH:MM'
  );
}

function causeOfBadOffset(text: string): string | undefined {
  if (!SPACE_BEFORE_OFFSET.test(text)) return undefined;
  return 'Invalid date: the offset has a space in place of its +. In a URL, write + as %2B';
}

export function fits(value: FormValue, type: FieldType): boolean {
  return typeof value === 'string' ? convert(value, type) !== undefined : type.type === 'file';
}

function toNumber(text: string): number | undefined {
  const number = NUMBER.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(number)) return undefined;
  if (Number.isSafeInteger(number) || !INTEGER.test(text)) return number;
  // A long id would be rounded to another id.
  return String(number) === text || BigInt(text) === BigInt(number) ? number : undefined;
}

/** Any other fraction is left for the schema to refuse. */
function toInteger(text: string): number | undefined {
  return text.includes('.') && DOT_BEFORE_THOUSANDS.test(text) ? undefined : toNumber(text);
}

function toBoolean(text: string): boolean | undefined {
  if (/^(on|true|1|yes)$/i.test(text)) return true;
  return /^(off|false|0|no)$/i.test(text) ? false : undefined;
}

function toDate(text: string): Date | undefined {
  const match = DATE.exec(text);
  if (!match) return undefined;
  const [, day, time = '00:00', seconds = ':00', fraction = '.', hours, minutes] = match;
  const clock = `${day}T${time}${seconds}${fraction.padEnd(4, '0').slice(0, 4)}`;
  // `Date` would read 30 February as 2 March.
  if (new Date(`${clock}Z`).toJSON() !== `${clock}Z`) return undefined;
  const date = new Date(clock + (hours ? `${hours}:${minutes}` : 'Z'));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function toLiteral(text: string, values: unknown[]): unknown {
  const isInteger = values.every((value) => typeof value !== 'number' || Number.isInteger(value));
  for (const type of new Set(values.map((value) => typeof value))) {
    const value = convert(text, { type, isInteger });
    if (value !== undefined && values.includes(value)) return value;
  }
  return undefined;
}
