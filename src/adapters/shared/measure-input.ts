import { everyChild, LARGE, SMALL } from '../../core/size.js';
import { BadInput } from './bad-input.js';

// Deeper input is refused before Zod sees it, because Zod's core/memoizer.js leaks memory on each
// stack overflow.
const MAX_DEPTH = 256;

/** An input that needs the pre-check. */
export interface LargeInput {
  input: object;
  /**
   * Some of its parts that have more than SMALL values. Every other such part has one of these
   * inside it. There is at most one for every SMALL values, however deeply they are nested.
   */
  bigParts: Iterable<object>;
}

/** Describes an input if it is large. Throws if it is nested too deeply. */
export function measureInput(input: unknown): LargeInput | undefined {
  let count = 0;
  // The same count, but each of `bigParts` counts as one value.
  let shortCount = 0;
  let depth = 0;
  let bigParts: Set<object> | undefined;

  // It always returns true, which makes `everyChild` go on.
  const walk = (value: unknown): boolean => {
    const before = shortCount;
    count++;
    shortCount++;
    if (typeof value !== 'object' || !value) return true;
    if (depth === MAX_DEPTH)
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    // React's wire format can refer to one object many times, which would take exponential time.
    if (bigParts?.has(value)) return true;
    depth++;
    everyChild(value, walk);
    depth--;
    if (shortCount - before > SMALL) {
      bigParts ??= new Set();
      bigParts.add(value);
      shortCount = before + 1;
    }
    return true;
  };

  walk(input);
  return count > LARGE ? { input: input as object, bigParts: bigParts ?? [] } : undefined;
}
