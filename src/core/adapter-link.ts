import type { IsControlFlow } from './control-flow.js';
import { tryCall } from './values.js';

// What every gate and its adapter pass each other, apart from a call's arguments and its result. They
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
