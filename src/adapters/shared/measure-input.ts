import { everyChild, hasAtMost, LARGE, SMALL, type PreCheck } from '../../core/large-input.js';
import { findIssues } from '../../zod/pre-check/index.js';
import { BadInput } from './bad-input.js';

// Deeper input is refused before Zod sees it, because Zod's core/memoizer.js leaks memory on each
// stack overflow.
const MAX_DEPTH = 256;

/** Returns the pre-check that a large input needs. Throws if the input is nested too deeply. */
export function measureInput(input: unknown): PreCheck | undefined {
  let count = 0;
  let depth = 0;
  // The parts with more than SMALL values, so that the pre-check need not count them again.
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
  if (count <= LARGE) return undefined;
  const isSmall = (value: unknown): boolean => !bigParts?.has(value) && hasAtMost(SMALL, value);
  return (schema, value, params, limit) => findIssues(schema, value, params, { limit, isSmall });
}
