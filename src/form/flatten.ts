import { Given, type FormEntries } from './tree.js';

interface Rules {
  /** Whether a value goes to the schema unchanged. Otherwise it becomes text. */
  isGiven?: (value: unknown) => boolean;
  /** Whether a list of texts was sent as `a[0]` and `a[1]`, not by repeating `a`. */
  isIndexed?: (name: string) => boolean;
}

/** Turns a form or query that a framework has parsed into an object back into its fields. */
export function* flatten(parsed: unknown, rules: Rules = {}, name = ''): FormEntries {
  if (name && rules.isGiven?.(parsed)) return void (yield [name, new Given(parsed)]);
  if (parsed instanceof Blob) return void (yield [name, parsed as File]);
  if (typeof parsed !== 'object') return void (yield [name, `${parsed as string}`]);

  const entries = Object.entries(parsed ?? {}).filter(([, child]) => child !== undefined);
  const isValue = ([key, item]: [string, unknown], index: number): boolean =>
    key === String(index) && (typeof item === 'string' || item instanceof Blob);
  // multer leaves gaps in a list, so a list with one was sent with indexes.
  const isRepeated = Array.isArray(parsed) && entries.every(isValue) && !rules.isIndexed?.(name);
  const repeatedName = entries.length > 1 || name.endsWith('[]') ? name : `${name}[]`;
  for (const [key, child] of entries) {
    const nested = isRepeated ? repeatedName : `${name}[${key}]`;
    yield* flatten(child, rules, name ? nested : key || '[]');
  }
}
