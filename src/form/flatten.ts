import { Given, type FormEntries } from './tree.js';

export interface Rules {
  /** Whether a value goes to the schema unchanged. Otherwise it becomes text. */
  isGiven?: (value: unknown, name: string) => boolean;
  /** Whether a list of texts was sent as `a[0]` and `a[1]`, not by repeating `a`. */
  isIndexed?: ((name: string) => boolean) | undefined;
}

/** Turns a form or query that a framework has parsed into an object back into its fields. */
export function* flatten(parsed: unknown, rules: Rules = {}, name = ''): FormEntries {
  if (name && rules.isGiven?.(parsed, name)) return void (yield [name, new Given(parsed)]);
  if (parsed instanceof Blob) return void (yield [name, parsed as File]);
  if (typeof parsed !== 'object') return void (yield [name, `${parsed as string}`]);

  const isList = Array.isArray(parsed);
  const entries = Object.entries(parsed ?? {});
  const isValue = ([key, item]: [string, unknown], index: number): boolean =>
    key === String(index) && (typeof item === 'string' || item instanceof Blob);
  // multer leaves gaps in a list, so a list with one was sent with indexes.
  const isRepeated = isList && entries.every(isValue) && !rules.isIndexed?.(name);
  for (const [key, child] of entries) {
    if (isList && Number(key) > Number.MAX_SAFE_INTEGER) {
      throw new TypeError(`Upload middleware has rounded a key of the form to ${Number(key)}`);
    }
    const nested = isRepeated ? name.replace(/(\[])?$/, '[]') : `${name}[${key}]`;
    // `undefined` was not sent, but it may hold a place in a list.
    if (child === undefined && !(isList && rules.isGiven?.(child, nested))) continue;
    yield* flatten(child, rules, name ? nested : key || '[]');
  }
}
