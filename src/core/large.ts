import type { $ZodType } from 'zod/v4/core';
import { notesOn, type Params, type RawIssue, type Schema } from '../zod/schema.js';

/** Looks for reasons to refuse a value, and stops when it has `limit` of them. */
export type Probe = (schema: Schema, value: unknown, params: Params, limit: number) => RawIssue[];

/** For the output of a large call, which is likelier to be right. It only makes Zod stop early. */
export const findNothing: Probe = () => [];

/**
 * Where an adapter leaves a probe for the gate that it is calling. It goes on the schema, because
 * nothing else is sure to get through a function that a user has wrapped around the gate.
 */
export const PROBE: unique symbol = Symbol.for('r-gatekeeper.probe');

export interface ProbeNote {
  [PROBE]: (input: unknown) => Probe | undefined;
}

/** The probe for an input, if it is a large one that an adapter is handing over. */
export function probeFor(schema: $ZodType, input: unknown): Probe | undefined {
  return notesOn<ProbeNote>(schema)[PROBE]?.(input);
}

/** Past this many values, collecting every issue would let a sender exhaust the process. */
export const MANY_VALUES = 1000;

/** Up to this many, as in a row of a table, a value is too small to hold a flood. */
export const SMALL = 64;

export function isLarge(value: unknown): boolean {
  return !hasAtMost(MANY_VALUES, value);
}

export function isSmall(value: unknown): boolean {
  return hasAtMost(SMALL, value);
}

/** Whether a value is small, and has nothing nested in it. */
export function isFlat(value: unknown): boolean {
  return isSmall(value) && everyChild(value, (child) => typeof child !== 'object' || !child);
}

/** Calls `test` on each item or field of a value, until it answers false. */
export function everyChild(value: unknown, test: (child: unknown) => boolean): boolean {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (!test(value[index])) return false;
  } else if (value instanceof Map || value instanceof Set) {
    for (const child of value) if (!test(child)) return false;
  } else {
    // V8 makes this very idiom faster than `Object.values`, and on many keys by several times.
    for (const key in value) {
      const isOwn = Object.prototype.hasOwnProperty.call(value, key);
      if (isOwn && !test(value[key as keyof object])) return false;
    }
  }
  return true;
}

/** Whether a value is made of at most so many, itself included. It counts no further than that. */
function hasAtMost(most: number, value: unknown): boolean {
  const fits = (each: unknown): boolean => --most >= 0 && everyChild(each, fits);
  return fits(value);
}
