// An app's bundles may each hold a copy of this library, and the copies work on the same schemas
// and errors. So this state is on `globalThis`.

interface GlobalState {
  /** What async refinements have rejected with. Such an error is never the fault of the data. */
  rejections: WeakSet<object>;
  /** The errors that a factory has exposed. They get no mark, because they may be frozen. */
  exposedErrors: WeakSet<object>;
  /** Not one of the parse's params, because Zod is a third slower when it gets any. */
  isSyncGateParsing?: boolean;
}

// Other releases of the library use this key too. If the shape changes, so must the key.
const KEY = Symbol.for('r-gatekeeper.5');

export const globalState = (globalThis as Record<symbol, GlobalState>)[KEY] ?? {
  rejections: new WeakSet(),
  exposedErrors: new WeakSet(),
};
(globalThis as Record<symbol, GlobalState>)[KEY] = globalState;
