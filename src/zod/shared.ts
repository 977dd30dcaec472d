interface Shared {
  /** What async refinements have rejected with. Such an error is never the fault of the data. */
  rejections: WeakSet<object>;
  /** Not one of the parse's params, because Zod is a third slower when it gets any. */
  isSyncGateParsing?: boolean;
  largeCalls: WeakMap<object, Set<unknown>>;
}

/** Global, because an app may hold several copies of this library. A new shape needs a new key. */
export const shared = ((globalThis as Record<symbol, Shared>)[Symbol.for('r-gatekeeper.4')] ??= {
  rejections: new WeakSet(),
  largeCalls: new WeakMap(),
});
