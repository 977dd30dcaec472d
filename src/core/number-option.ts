/**
 * Reads a numeric option. Numeric text is allowed, because it often comes from an environment
 * variable. `NaN` throws, because every comparison with it is false and a limit would not apply.
 */
export function numberOption(name: string, value: number | undefined, fallback: number): number {
  if (value === undefined || value === null) return fallback;
  const number = Number(String(value).trim() || NaN);
  if (!Number.isNaN(number)) return number;
  const found = typeof value === 'string' ? JSON.stringify(value) : String(value);
  throw new TypeError(`The option \`${name}\` must be a number, not ${found}`);
}
