import type { FieldType } from './field.js';
import type { FormValue } from './tree.js';

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const DAY = /(\d{4}-\d\d-\d\d)/.source;
const TIME = /(\d\d:\d\d)(?:(:\d\d)(\.\d+)?)?/.source;
const OFFSET = /Z|([+-]\d\d):?(\d\d)/.source;
const DATE = new RegExp(`^${DAY}(?:[T ]${TIME}(?:${OFFSET})?)?$`, 'i');

/** Converts text to a type. Returns `undefined` if the text is invalid or ambiguous. */
export function convert(text: string, { type, values }: FieldType): unknown {
  switch (type) {
    case 'string':
      return text;
    case 'number':
      return toNumber(text.trim());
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

/** Why text cannot be converted, where Zod's "expected date, received string" would not help. */
export function causeOf(text: string, type: string): string | undefined {
  if (!text.trim() || convert(text, { type }) !== undefined) return undefined;
  if (type === 'date')
    return 'Invalid date: expected a real date as YYYY-MM-DD or YYYY-MM-DDTHH:MM';
  const isLongInteger = type === 'number' && INTEGER.test(text.trim());
  return isLongInteger ? 'Invalid number: the integer is too long to be kept exactly' : undefined;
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
  for (const type of new Set(values.map((value) => typeof value))) {
    const value = convert(text, { type });
    if (value !== undefined && values.includes(value)) return value;
  }
  return undefined;
}
