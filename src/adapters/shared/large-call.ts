import {
  hasAtMost,
  LARGE,
  largeCallsOf,
  type LargeCall,
  type PreCheck,
} from '../../core/large-input.js';
import type { GateSchemas } from '../../core/types.js';
import { canStopEarly } from '../../zod/early-stop.js';

// The gate itself must refuse a large input, so that its `errorMap` and `onError` apply. An adapter
// cannot pass it the pre-check as an argument, because a user's function may stand between them.
// So the adapter registers the call under `gate.schemas`, where `findShortcuts` finds it.

/** Calls a gate, and makes it run `preCheck` on the input and stop early where it can. */
export async function callWithPreCheck<T>(
  schemas: GateSchemas,
  input: unknown,
  preCheck: PreCheck,
  callGate: () => T,
): Promise<T> {
  const call = createLargeCall(input, preCheck);
  const calls = largeCallsOf(schemas);
  calls.add(call);
  try {
    return await callGate();
  } finally {
    calls.delete(call);
  }
}

function createLargeCall(input: unknown, preCheck: PreCheck): LargeCall {
  let hasArrived = false;
  const isOurs = (received: unknown): boolean => {
    if (received === input) {
      hasArrived = true;
      return true;
    }
    // A function around the gate may wait, and then pass on a changed copy of the input. So until
    // the input itself arrives, any large one may be this call's.
    return !hasArrived && !hasAtMost(LARGE, received);
  };
  return (received, side) => {
    if (!isOurs(received)) return undefined;
    // Output is usually valid, so it is not worth a pre-check.
    return side === 'in' ? { preCheck, canStopEarly } : { canStopEarly };
  };
}
