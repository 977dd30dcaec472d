import { shortcutFindersOf, type PreCheck, type ShortcutFinder } from '../../core/adapter-link.js';
import { hasAtMost, LARGE } from '../../core/size.js';
import type { GateSchemas } from '../../core/types.js';
import { canStopEarly } from '../../zod/early-stop.js';
import { findIssues } from '../../zod/pre-check/index.js';
import type { LargeInput } from './measure-input.js';
import { createSizeTest } from './size-test.js';

// The gate itself must refuse a large input, so that its `errorMap` and `onError` apply. An adapter
// cannot pass it the pre-check as an argument, because a user's function may stand between them.
// So the adapter registers its calls under `gate.schemas`, where `findShortcuts` finds them.

/** One gate's calls with large input. It holds no input strongly, because a call may never end. */
interface Backlog {
  /** How many calls are in progress. */
  calls: number;
  /** How many of them have each input. */
  callsByInput: WeakMap<object, number>;
  /** The inputs that have not reached the gate yet, and how many they are. */
  waiting: WeakSet<object>;
  waitingCount: number;
  /** The big parts of their inputs. Not kept by input, because a copy of one has them too. */
  bigParts: WeakSet<object>;
  /** What the gate asks, once for all the calls. */
  shortcutsFor: ShortcutFinder;
}

const backlogs = new WeakMap<GateSchemas, Backlog>();

/** Calls a gate, and makes it pre-check the input and stop early where it can. */
export async function callWithPreCheck<T>(
  schemas: GateSchemas,
  large: LargeInput,
  callGate: () => T,
): Promise<T> {
  const backlog = backlogOf(schemas);
  const finders = shortcutFindersOf(schemas);
  startCall(backlog, large);
  finders.add(backlog.shortcutsFor);
  try {
    return await callGate();
  } finally {
    endCall(backlog, large);
    if (!backlog.calls) finders.delete(backlog.shortcutsFor);
  }
}

function backlogOf(schemas: GateSchemas): Backlog {
  const known = backlogs.get(schemas);
  if (known) return known;
  const bigParts = new WeakSet<object>();
  const preCheck: PreCheck = (schema, value, params, limit) =>
    findIssues(schema, value, params, { limit, isSmall: createSizeTest(bigParts) });
  const backlog: Backlog = {
    calls: 0,
    callsByInput: new WeakMap(),
    waiting: new WeakSet(),
    waitingCount: 0,
    bigParts,
    shortcutsFor(received, side) {
      stopWaiting(backlog, received as object);
      if (!belongsTo(backlog, received)) return undefined;
      // Output is usually valid, so it is not worth a pre-check.
      return side === 'in' ? { preCheck, canStopEarly } : { canStopEarly };
    },
  };
  backlogs.set(schemas, backlog);
  return backlog;
}

function startCall(backlog: Backlog, { input, bigParts }: LargeInput): void {
  const { callsByInput, waiting } = backlog;
  backlog.calls++;
  callsByInput.set(input, (callsByInput.get(input) ?? 0) + 1);
  if (!waiting.has(input)) backlog.waitingCount++;
  waiting.add(input);
  for (const part of bigParts) backlog.bigParts.add(part);
}

function endCall(backlog: Backlog, { input, bigParts }: LargeInput): void {
  const { callsByInput } = backlog;
  backlog.calls--;
  const others = (callsByInput.get(input) ?? 1) - 1;
  if (others) {
    callsByInput.set(input, others);
    return;
  }
  callsByInput.delete(input);
  for (const part of bigParts) backlog.bigParts.delete(part);
  stopWaiting(backlog, input);
}

function stopWaiting(backlog: Backlog, input: object): void {
  if (backlog.waiting.delete(input)) backlog.waitingCount--;
}

function belongsTo(backlog: Backlog, received: unknown): boolean {
  if (backlog.callsByInput.has(received as object)) return true;
  // A function around the gate may wait, and then pass on a changed copy of the input. So while any
  // input has yet to arrive, any large one may stand for it.
  return backlog.waitingCount > 0 && !hasAtMost(LARGE, received);
}
