import type { Params, RawIssue, Schema } from '../zod/schema.js';
import { globalState } from '../zod/global-state.js';

/** Looks for up to `max` issues in a value, so that Zod need not collect all of them. */
export type PreCheck = (schema: Schema, value: unknown, params: Params, max: number) => RawIssue[];

/** The two ways to refuse a value without collecting all its issues. */
export interface Shortcuts {
  preCheck?: PreCheck;
  canStopEarly: (schema: Schema) => boolean;
}

/**
 * The calls that adapters are making with large input. Given the input that the gate received, it
 * returns the shortcuts for one side of the gate, or `undefined` if that is some other call's.
 */
export type LargeCalls = (input: unknown, side: 'in' | 'out') => Shortcuts | undefined;

/** Past this many values, collecting every issue would let a sender exhaust the process. */
export const LARGE = 1000;

/** A value of up to this many, such as a table row, has few issues. Zod can parse it whole. */
export const SMALL = 64;

/**
 * The calls with large input in progress: one entry for each copy of the library that has any. The
 * key is `gate.schemas`, which a wrapper has too.
 */
export function largeCallsOf(schemas: object): Set<LargeCalls> {
  const calls = globalState.largeCalls.get(schemas) ?? new Set();
  globalState.largeCalls.set(schemas, calls);
  return calls as Set<LargeCalls>;
}

/** The shortcuts for a gate's input, if it belongs to one of these calls. */
export function findShortcuts(
  calls: Set<LargeCalls>,
  input: unknown,
  side: 'in' | 'out',
): Shortcuts | undefined {
  // Every entry is asked, because each needs to learn when its own input has arrived.
  return calls.size ? [...calls].map((call) => call(input, side)).find(Boolean) : undefined;
}

/**
 * Whether a value consists of at most `max` values, including itself. It counts no further.
 *
 * @param tooBig parts that are known to have more
 */
export function hasAtMost(max: number, value: unknown, tooBig?: WeakSet<object>): boolean {
  let count = 0;
  const fits = (each: unknown): boolean => {
    count++;
    if (count > max) return false;
    if (typeof each !== 'object' || !each) return true;
    return !tooBig?.has(each) && everyChild(each, fits);
  };
  return fits(value);
}

type Test = (child: unknown) => boolean;

/** Calls `test` on each item or field of a value, until it returns false. */
export function everyChild(value: unknown, test: Test): boolean {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return true;
  if (Array.isArray(value)) return everyItem(value, test);
  if (value instanceof Map || value instanceof Set) return everyMember(value, test);
  return everyField(value, test);
}

// Not `every`, which skips holes. Zod parses each of them.
function everyItem(list: unknown[], test: Test): boolean {
  for (let index = 0; index < list.length; index++) {
    if (!test(list[index])) return false;
  }
  return true;
}

function everyMember(collection: Iterable<unknown>, test: Test): boolean {
  for (const member of collection) {
    if (!test(member)) return false;
  }
  return true;
}

// V8 optimizes this exact pattern: with many keys, it is several times faster than the others.
function everyField(fields: object, test: Test): boolean {
  for (const key in fields) {
    const isOwn = Object.prototype.hasOwnProperty.call(fields, key);
    if (isOwn && !test(fields[key as keyof object])) return false;
  }
  return true;
}
