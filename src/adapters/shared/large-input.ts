import { everyChild, hasAtMost, LARGE, largeCallsOf, SMALL } from '../../core/large-input.js';
import type { Lookup, PreCheck } from '../../core/large-input.js';
import type { GateSchemas } from '../../core/types.js';
import { canStopEarly } from '../../zod/early-stop.js';
import { findIssues } from '../../zod/pre-check/index.js';
import { BadInput } from './bad-input.js';

// Deeper input is refused before Zod sees it, because Zod leaks memory on each stack overflow.
const MAX_DEPTH = 256;

/** Returns the pre-check that a large input needs. Throws if the input is nested too deeply. */
export function measureInput(input: unknown): PreCheck | undefined {
  let count = 0;
  let depth = 0;
  // The parts with more than SMALL values, so that the pre-check need not count them again.
  let bigParts: Set<unknown> | undefined;

  const walk = (value: unknown): boolean => {
    const before = count++;
    if (typeof value !== 'object' || !value) return true;
    if (depth === MAX_DEPTH)
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    // React's wire format can refer to one object many times, which would take exponential time.
    if (bigParts?.has(value)) return true;
    depth++;
    everyChild(value, walk);
    depth--;
    if (count - before > SMALL) (bigParts ??= new Set()).add(value);
    return true;
  };

  walk(input);
  if (count <= LARGE) return undefined;
  const isSmall = (value: unknown): boolean => !bigParts?.has(value) && hasAtMost(SMALL, value);
  return (schema, value, params, limit) => findIssues(schema, value, params, { limit, isSmall });
}

/** Calls a gate, and makes it run `preCheck` on the input and stop early where it can. */
export async function callWithPreCheck<T>(
  schemas: GateSchemas,
  input: unknown,
  preCheck: PreCheck,
  callGate: () => T,
): Promise<T> {
  let hasArrived = false;
  const call: Lookup = (received, side) => {
    hasArrived ||= received === input;
    // A function around the gate may wait, and then pass on a changed copy of the input.
    const isOurs = hasArrived ? received === input : !hasAtMost(LARGE, received);
    if (!isOurs) return undefined;
    // Output is usually valid, so it is not worth a pre-check.
    return side === 'in' ? { preCheck, canStopEarly } : { canStopEarly };
  };
  const calls = largeCallsOf(schemas).add(call);
  try {
    return await callGate();
  } finally {
    calls.delete(call);
  }
}
