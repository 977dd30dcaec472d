import { isBlank } from './text.js';
import { Given, type FormEntries } from './tree.js';

export interface FlattenRules {
  /** Whether a value goes to the schema unchanged. Otherwise it becomes text. */
  isGiven?: (value: unknown, name: string) => boolean;
  /** Whether a list of texts was sent as `a[0]` and `a[1]`, not by repeating `a`. */
  isIndexed?: ((name: string) => boolean) | undefined;
}

/**
 * Turns a form or query that a framework has parsed into an object back into its fields.
 *
 * @param name the name under which `parsed` was sent, or `''` for the whole form
 */
export function flatten(parsed: unknown, rules: FlattenRules = {}, name = ''): FormEntries {
  if (name && rules.isGiven?.(parsed, name)) return [[name, new Given(parsed)]];
  if (typeof parsed !== 'object' || parsed instanceof Blob) return flattenLeaf(parsed, name);
  if (Array.isArray(parsed)) return flattenList(parsed, rules, name);
  // `null` and a date have no entries, so they give no field.
  return flattenObject(parsed ?? {}, rules, name);
}

function flattenLeaf(value: unknown, name: string): FormEntries {
  return [[name, value instanceof Blob ? (value as File) : `${value as string}`]];
}

function* flattenList(list: unknown[], rules: FlattenRules, name: string): FormEntries {
  // Not by index, because multer makes a list with a billion gaps for `a[999999999]`.
  const entries = Object.entries(list);
  const isRepeated = entries.every(isValueInPlace) && !rules.isIndexed?.(name);
  // A parser makes the same list of `a=&a=2` and `a[]=&a[]=2`, and only the second may drop its
  // blank. So that blank gets no brackets, unless the parser has kept them in the name.
  const hasLeadingBlank = entries.length > 1 && isBlank(list[0]);
  for (const [key, item] of entries) {
    const repeatedName = hasLeadingBlank && key === '0' ? name : withBrackets(name);
    const itemName = isRepeated && name ? repeatedName : nameUnder(name, key);
    // `undefined` was not sent, but it may hold a place in the list.
    if (item === undefined && !rules.isGiven?.(item, itemName)) continue;
    assertNotRounded(key);
    yield* flatten(item, rules, itemName);
  }
}

function* flattenObject(fields: object, rules: FlattenRules, name: string): FormEntries {
  for (const [key, value] of Object.entries(fields)) {
    if (value !== undefined) yield* flatten(value, rules, nameUnder(name, key));
  }
}

/** A repeated name gives only texts and files, and no gaps. Any other list was sent with indexes. */
function isValueInPlace([key, item]: [string, unknown], index: number): boolean {
  return key === String(index) && (typeof item === 'string' || item instanceof Blob);
}

function nameUnder(parent: string, key: string): string {
  if (parent) return `${parent}[${key}]`;
  // An empty name would mean the whole form.
  return key || '[]';
}

function withBrackets(name: string): string {
  return name.endsWith('[]') ? name : `${name}[]`;
}

// `parsePath` in multer's append-field reads digits in brackets as a number, which rounds a long id.
// This is checked here because such a body also reaches `fromQuery`, in an app's own route.
function assertNotRounded(key: string): void {
  if (Number(key) > Number.MAX_SAFE_INTEGER) {
    throw new TypeError(`Upload middleware has rounded a key of the form to ${Number(key)}`);
  }
}
