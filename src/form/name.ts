const DOT = 46;
const OPEN = 91;

/** The keys of a name, without the empty key of a `[]`. */
export function pathOf(name: string): string[] {
  return splitName(name).filter(Boolean);
}

/** Whether a name that `flatten` made is over the limit, even without a final `[]`. */
export function isPastDepth(name: string, maxDepth: number): boolean {
  // Most names are too short to be worth splitting.
  return name.length > maxDepth && name.split('[').length > maxDepth + 1;
}

/** Splits `a.b[0]` into keys, and stops after `max + 1`. A malformed name is a single key. */
export function splitName(name: string, max = Infinity): string[] {
  // A regular expression here would take most of the time of reading a form.
  const keys: string[] = [];
  let at = 0;
  while (at < name.length && keys.length <= max) {
    const mark = name.charCodeAt(at);
    if (mark === OPEN) {
      const end = name.indexOf(']', at);
      if (end < 0) return [name];
      keys.push(name.slice(at + 1, end));
      at = end + 1;
    } else {
      // Only the first key has no dot before it.
      if (at > 0 && mark !== DOT) return [name];
      const start = at === 0 ? 0 : at + 1;
      at = endOfKey(name, start);
      if (at === start) return [name];
      keys.push(name.slice(start, at));
    }
  }
  return keys.length ? keys : [name];
}

/** The position of the next dot or opening bracket, or else the end of the name. */
function endOfKey(name: string, start: number): number {
  for (let at = start; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (code === DOT || code === OPEN) return at;
  }
  return name.length;
}
