import { globalState } from '../zod/global-state.js';
import type { Params, RawIssue, Schema } from '../zod/schema.js';
import type { IsControlFlow } from './control-flow.js';
import { tryCall } from './values.js';

// All that gates and adapters pass each other, apart from a call's arguments and its result. They
// may come from different copies of the library, so the symbols are registered ones.

// From a gate to its adapter: properties of the gate.

/** Holds the gate's `rethrow` option, so that an adapter can apply it to `context` too. */
export const RETHROW: unique symbol = Symbol.for('r-gatekeeper.rethrow');

/** Whether the gate's own `rethrow` option accepts an exception. */
export function rethrowOf(gate: object): IsControlFlow {
  const { [RETHROW]: rethrow } = gate as { [RETHROW]?: IsControlFlow };
  return (thrown) => !!tryCall(() => rethrow?.(thrown));
}

// From an adapter to its gate: the `this` of a call.

/** Holds an adapter's test for its framework's control flow. */
export const ADAPTER_RETHROW: unique symbol = Symbol.for('r-gatekeeper.signal');

export type AdapterThis = { [ADAPTER_RETHROW]?: IsControlFlow } | undefined;

// From an adapter to its gate: the calls with large input. A user's function may stand between the
// two and drop `this`, so these are found by `gate.schemas`, which that function must have too.

/** Looks for up to `max` issues in a value, so that Zod need not collect all of them. */
export type PreCheck = (schema: Schema, value: unknown, params: Params, max: number) => RawIssue[];

/** The two ways to refuse a value without collecting all its issues. */
export interface Shortcuts {
  preCheck?: PreCheck;
  canStopEarly: (schema: Schema) => boolean;
}

/**
 * Given the input that a gate received, it returns the shortcuts for one side of the gate, or
 * `undefined` if that input belongs to none of an adapter's calls with large input.
 */
export type ShortcutFinder = (input: unknown, side: 'in' | 'out') => Shortcuts | undefined;

/** One finder for each copy of the library that is now calling this gate with large input. */
export function shortcutFindersOf(schemas: object): Set<ShortcutFinder> {
  const finders = globalState.largeCalls.get(schemas) ?? new Set();
  globalState.largeCalls.set(schemas, finders);
  return finders as Set<ShortcutFinder>;
}

/** The shortcuts for a gate's input, if one of the finders knows it. */
export function findShortcuts(
  finders: Set<ShortcutFinder>,
  input: unknown,
  side: 'in' | 'out',
): Shortcuts | undefined {
  // Every finder is asked, because each needs to learn when its own input has arrived.
  return finders.size ? [...finders].map((find) => find(input, side)).find(Boolean) : undefined;
}
