import { everyChild, MANY_VALUES, SMALL } from '../../core/large.js';
import { BadInput } from './bad-input.js';

// Refused before Zod sees it: Zod keeps some memory for good each time that it runs out of stack.
const MAX_DEPTH = 256;

/**
 * Refuses an input that is nested too deeply. Of one that is large, it gives the parts that are not
 * small, which saves a probe from counting them again.
 */
export function findLargeParts(input: unknown): Set<unknown> | undefined {
  let count = 0;
  let depth = 0;
  let parts: Set<unknown> | undefined;

  const walk = (value: unknown): boolean => {
    const before = count++;
    if (typeof value !== 'object' || !value) return true;
    if (depth === MAX_DEPTH)
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    // React's wire format can name one object many times over, which would take for ever to walk.
    if (parts?.has(value)) return true;
    depth++;
    everyChild(value, walk);
    depth--;
    if (count - before > SMALL) (parts ??= new Set()).add(value);
    return true;
  };

  walk(input);
  return count > MANY_VALUES ? parts : undefined;
}
