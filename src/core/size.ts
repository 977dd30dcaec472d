import type { Reach } from '../zod/reach.js';

// Counts the values in an input, to tell whether it is large.

/** Past this many values, collecting every issue would let a sender exhaust the process. */
const LARGE = 1000;

/** A value of up to this many, such as a table row, has few issues. Zod can parse it whole. */
export const SMALL = 64;

/** A text or a file that may be split into a list counts as one value for this many characters. */
const CHARACTERS_IN_A_VALUE = 16;

/** How many parts one size test remembers. It starts again after that, which costs only time. */
const MAX_REMEMBERED = 10_000;

/** Whether a value has more than LARGE values, including itself, and its schema may read as many. */
export function isLarge(value: unknown, reach: Reach, countsText: boolean): boolean {
  try {
    const mayReadMany = roomAfterReach(value, reach, LARGE, countsText) < 0;
    return mayReadMany && roomAfter(value, LARGE, countsText) < 0;
  } catch {
    // A getter has thrown, which Zod may never read. It is safe to treat any value as large.
    return true;
  }
}

/** Takes from `room` the most values that a schema can read in a value. It stops below zero. */
function roomAfterReach(value: unknown, reach: Reach, room: number, countsText: boolean): number {
  const { values, readsAll, items, fields = [] } = reach;
  if (readsAll) return roomAfter(value, room, countsText);
  let left = room - values;
  if (typeof value !== 'object' || !value) return left;
  if (items && Array.isArray(value)) return roomAfterRows(value, items, left, countsText);
  for (const [key, field] of fields) {
    // A class's getter is the user's code, so only Zod calls it.
    if (left < 0 || !Object.hasOwn(value, key)) continue;
    left = roomAfterReach(value[key as keyof object], field, left, countsText);
  }
  return left;
}

function roomAfterRows(rows: unknown[], row: Reach, room: number, countsText: boolean): number {
  const hasFixedSize = !row.readsAll && !row.items && !row.fields;
  if (hasFixedSize) return room - rows.length * row.values;
  let left = room;
  for (let index = 0; index < rows.length && left >= 0; index++) {
    left = roomAfterReach(rows[index], row, left, countsText);
  }
  return left;
}

// This can run on every call, so it does not use `everyChild`, whose callback would add half to its time.
function roomAfter(value: unknown, room: number, countsText: boolean): number {
  const left =
    room - 1 - (countsText ? Math.floor(lengthOfText(value) / CHARACTERS_IN_A_VALUE) : 0);
  if (typeof value !== 'object' || !value || left < 0) return left;
  if (Array.isArray(value)) return roomAfterItems(value, left, countsText);
  if (isCollection(value))
    return value.size > left ? -1 : roomAfterItems([...value], left, countsText);
  return ArrayBuffer.isView(value) ? left : roomAfterFields(value, left, countsText);
}

function roomAfterItems(items: unknown[], room: number, countsText: boolean): number {
  let left = room;
  for (let index = 0; index < items.length && left >= 0; index++) {
    left = roomAfter(items[index], left, countsText);
  }
  return left;
}

function roomAfterFields(fields: object, room: number, countsText: boolean): number {
  let left = room;
  for (const key in fields) {
    if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
    const field: unknown = fields[key as keyof object];
    left = countsText || typeof field === 'object' ? roomAfter(field, left, countsText) : left - 1;
    if (left < 0) break;
  }
  return left;
}

function isCollection(value: object): value is Map<unknown, unknown> | Set<unknown> {
  return value instanceof Map || value instanceof Set;
}

function lengthOfText(value: unknown): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object') return 0;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  return value instanceof Blob ? value.size : 0;
}

/**
 * Makes the test for whether a value has at most SMALL values, for one pre-check. It remembers the
 * big parts that it meets. Otherwise it would count a deep value again at every level, and list the
 * keys of a large record again for each object around it.
 */
export function createSizeTest(): (value: unknown) => boolean {
  const bigParts = new Set<object>();
  let count = 0;

  // It counts twice as far as the answer needs, to learn about the next levels too.
  const goesOn = (value: unknown): boolean => {
    const before = count;
    count++;
    if (typeof value === 'object' && value && count <= 2 * SMALL) {
      if (bigParts.has(value)) count = Infinity;
      else everyChild(value, goesOn);
      if (count - before > SMALL) bigParts.add(value);
    }
    return count <= 2 * SMALL;
  };

  return (value) => {
    if (bigParts.size > MAX_REMEMBERED) bigParts.clear();
    count = 0;
    goesOn(value);
    return count <= SMALL;
  };
}

/** Whether a value has at most SMALL values, and no object or list inside it. */
export function isSmallAndFlat(value: unknown): boolean {
  let count = 1;
  return everyChild(value, (child) => {
    count++;
    return count <= SMALL && isPrimitive(child);
  });
}

function isPrimitive(value: unknown): boolean {
  return value === null || (typeof value !== 'object' && typeof value !== 'function');
}

type Test = (child: unknown) => boolean;

/** Calls `test` on each item or field of a value, until it returns false. */
export function everyChild(value: unknown, test: Test): boolean {
  if (typeof value !== 'object' || !value || ArrayBuffer.isView(value)) return true;
  if (Array.isArray(value)) return everyItem(value, test);
  if (isCollection(value)) return everyMember(value, test);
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
