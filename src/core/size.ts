// Counts the values in an input, to tell whether it is large.

/** Past this many values, collecting every issue would let a sender exhaust the process. */
export const LARGE = 1000;

/** A value of up to this many, such as a table row, has few issues. Zod can parse it whole. */
export const SMALL = 64;

/** Whether a value consists of at most `max` values, including itself. It counts no further. */
export function hasAtMost(max: number, value: unknown): boolean {
  let count = 0;
  const fits = (each: unknown): boolean => {
    count++;
    return count <= max && everyChild(each, fits);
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
