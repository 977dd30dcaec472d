import type { Params, RawIssue, Schema } from '../zod/schema.js';
import { shared } from '../zod/shared.js';

/** Looks for up to `max` issues in a value, so that Zod need not collect all of them. */
export type PreCheck = (schema: Schema, value: unknown, params: Params, max: number) => RawIssue[];

/** The two ways to refuse a value without collecting all its issues. */
export interface Shortcuts {
  preCheck?: PreCheck;
  canStopEarly: (schema: Schema) => boolean;
}

/** Gives the shortcuts for one side of a gate, if its input is a large one from an adapter. */
export type Lookup = (input: unknown, side: 'in' | 'out') => Shortcuts | undefined;

/** Past this many values, collecting every issue would let a sender exhaust the process. */
export const LARGE = 1000;

/** A value of up to this many, such as a table row, has few issues. Zod can parse it whole. */
export const SMALL = 64;

/** The calls with large input in progress. The key is `gate.schemas`, which a wrapper has too. */
export function largeCallsOf(schemas: object): Set<Lookup> {
  if (!shared.largeCalls.has(schemas)) shared.largeCalls.set(schemas, new Set());
  return shared.largeCalls.get(schemas) as Set<Lookup>;
}

/** Whether a value consists of at most `max` values, including itself. It counts no further. */
export function hasAtMost(max: number, value: unknown): boolean {
  const fits = (each: unknown): boolean => --max >= 0 && everyChild(each, fits);
  return fits(value);
}

/** Calls `test` on each item or field of a value, until it returns false. */
export function everyChild(value: unknown, test: (child: unknown) => boolean): boolean {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!test(value[index])) return false;
  } else if (value instanceof Map || value instanceof Set) {
    for (const child of value) if (!test(child)) return false;
  } else {
    // V8 optimizes this exact pattern: with many keys, it is several times faster than the others.
    for (const key in value) {
      const isOwn = Object.prototype.hasOwnProperty.call(value, key);
      if (isOwn && !test(value[key as keyof object])) return false;
    }
  }
  return true;
}
