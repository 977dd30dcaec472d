import { defOf } from '../zod/schema.js';
import type { FieldType } from './field.js';

/**
 * A browser counts a line break as one character for `maxlength`, and sends it as two. Text that
 * is too long only for that gets the line breaks that were counted.
 */
export function fitLineBreaks(text: string, types: FieldType[]): string {
  if (!text.includes('\r\n')) return text;
  const isRefused = types.every((type) => type.type !== 'string' || isTooLong(text, type));
  return isRefused ? text.replaceAll('\r\n', '\n') : text;
}

function isTooLong(text: string, { checks = [] }: FieldType): boolean {
  const defs = checks.map(defOf);
  const limits = defs.map(({ check, maximum, length }) =>
    check === 'max_length' || check === 'length_equals'
      ? (maximum ?? length ?? Infinity)
      : Infinity,
  );
  if (limits.every((limit) => text.length <= limit)) return false;

  return defs.some(({ tx }, index) => {
    // As `.trim()` does, it may shorten the text before its length is checked.
    if (tx) text = String(tx(text as never));
    // Zod counts code points.
    return text.length > (limits[index] as number) && [...text].length > (limits[index] as number);
  });
}
