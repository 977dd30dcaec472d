import type { Failure } from '../gate.js';

// What an adapter needs from a factory's gate. The two may come from different copies of the
// library, so the symbol is a registered one.

/** Holds a `FactoryLink`, on a gate that `createGateFactory` has made. */
export const FACTORY_LINK: unique symbol = /* @__PURE__ */ Symbol.for('r-gatekeeper.factory');

export interface FactoryLink {
  name: string;
  /** Whether an error is of a class that the factory exposes. */
  exposes(error: Error): boolean;
  /**
   * Ends a call that never reached the gate. It tells the listeners, and returns the failure to
   * use, in which an exposed error counts as returned.
   *
   * @param context what the gate would have been given, if the adapter got that far
   * @param startedAt from `performance.now()`
   */
  endEarly(failure: Failure, context: unknown, startedAt: number): Failure;
  /** Tells the listeners of control flow that ended a call before it reached the gate. */
  endWithControlFlow(thrown: unknown, context: unknown, startedAt: number): void;
}

export function factoryLinkOf(gate: object): FactoryLink | undefined {
  return (gate as { [FACTORY_LINK]?: FactoryLink })[FACTORY_LINK];
}
