import { tagOf } from '../../core/values.js';
import { cut, formatPath, MAX_MESSAGE } from '../../errors/text.js';

/** Names a value that cannot be written, such as `'a Map'`. */
type Describe = (value: unknown, parents: unknown[]) => string | undefined;

interface Found {
  what: string;
  path: (string | number)[];
}

/** Like `JSON.stringify`, but its error names the field that cannot be written. */
export function stringify(data: unknown): string {
  try {
    return JSON.stringify(data);
  } catch (thrown) {
    assertNone(data, describeUnwritable);
    throw thrown;
  }
}

/** Like `stringify`, but it also throws where JSON would lose data by writing `{}` or `null`. */
export function stringifyWithoutLoss(data: unknown): string {
  const json = stringify(data);
  // A separate pass, because a replacer function would take several times as long.
  assertNone(data, describeLost);
  return json;
}

export function isNodeStream(value: object): boolean {
  return typeof (value as { pipe?: unknown }).pipe === 'function' && Symbol.asyncIterator in value;
}

const describeUnwritable: Describe = (value, parents) => {
  if (typeof value === 'bigint') return 'a BigInt';
  return parents.includes(value) ? 'a circular reference' : undefined;
};

const describeLost: Describe = (value) => {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (typeof value !== 'object' || !value || Array.isArray(value)) return undefined;
  return describeLostObject(value);
};

function describeLostObject(value: object): string | undefined {
  // Checked before `toJSON`, which would turn a Buffer into a list of numbers.
  if (ArrayBuffer.isView(value)) return 'bytes';
  if (hasToJson(value)) return undefined;
  // Map, Set, File and similar classes all have a tag.
  const tag = tagOf(value);
  if (tag) return `a ${tag}`;
  return isNodeStream(value) ? 'a stream' : undefined;
}

function assertNone(data: unknown, describe: Describe): void {
  const found = find(data, describe, []);
  if (!found) return;
  const field = found.path.length ? `'s field ${cut(formatPath(found.path), MAX_MESSAGE)}` : '';
  throw new TypeError(`The output${field} holds ${found.what}, which JSON cannot carry`);
}

function find(value: unknown, describe: Describe, parents: unknown[]): Found | undefined {
  const what = describe(value, parents);
  if (what) return { what, path: [] };
  if (typeof value !== 'object' || !value || hasToJson(value)) return undefined;
  parents.push(value);
  for (const key of Array.isArray(value) ? value.keys() : keysIn(value)) {
    const found = find(value[key as keyof object], describe, parents);
    if (found) return { what: found.what, path: [key, ...found.path] };
  }
  parents.pop();
  return undefined;
}

/** Includes inherited data, which JSON would drop, but not the methods of an old-style class. */
function keysIn(value: object): string[] {
  const keys: string[] = [];
  for (const key in value) {
    const isMethod = typeof value[key as keyof object] === 'function' && !Object.hasOwn(value, key);
    // An old-style stream has a `pipe` but cannot be iterated, and JSON would lose what it holds.
    if (!isMethod || key === 'pipe') keys.push(key);
  }
  return keys;
}

function hasToJson(value: object): boolean {
  return typeof (value as { toJSON?: unknown }).toJSON === 'function';
}
