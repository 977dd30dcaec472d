import { BadInput } from './bad-input.js';

// Refused before Zod sees it: Zod keeps some memory for good each time that it runs out of stack.
const MAX_DEPTH = 256;

// Below this, walking an object again is cheaper than remembering it.
const WORTH_REMEMBERING = 64;

/** Counts the values in an input, and refuses one that is nested too deeply. */
export function countValues(input: unknown): number {
  let count = 1;
  // React's wire format can name one object many times over, which would take for ever to walk.
  let walked: Set<object> | undefined;

  const walk = (value: object, depth: number): void => {
    if (depth > MAX_DEPTH) {
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    }
    if (walked?.has(value)) return;
    const before = count;
    for (const child of childrenOf(value)) {
      count++;
      if (typeof child === 'object' && child) walk(child, depth + 1);
    }
    if (count - before > WORTH_REMEMBERING) (walked ??= new Set()).add(value);
  };

  if (typeof input === 'object' && input) walk(input, 1);
  return count;
}

function childrenOf(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Map || value instanceof Set) return [...value];
  return ArrayBuffer.isView(value) ? [] : Object.values(value);
}
