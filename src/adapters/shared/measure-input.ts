import { everyChild, LARGE, SMALL } from '../../core/large-input.js';
import { BadInput } from './bad-input.js';

// Deeper input is refused before Zod sees it, because Zod's core/memoizer.js leaks memory on each
// stack overflow.
const MAX_DEPTH = 256;

/** Whether an input is large enough to need the pre-check. Throws if it is nested too deeply. */
export function measureInput(input: unknown): { isLarge: boolean } {
  let count = 0;
  let depth = 0;
  // The parts with more than SMALL values, which are walked only once.
  let bigParts: Set<unknown> | undefined;

  // It always returns true, which makes `everyChild` go on.
  const walk = (value: unknown): boolean => {
    const before = count;
    count++;
    if (typeof value !== 'object' || !value) return true;
    if (depth === MAX_DEPTH)
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    // React's wire format can refer to one object many times, which would take exponential time.
    if (bigParts?.has(value)) return true;
    depth++;
    everyChild(value, walk);
    depth--;
    if (count - before > SMALL) {
      bigParts ??= new Set();
      bigParts.add(value);
    }
    return true;
  };

  walk(input);
  return { isLarge: count > LARGE };
}
