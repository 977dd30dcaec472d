interface Shared {
  /** What async refinements have rejected with. Such an error is never the fault of the data. */
  rejections: WeakSet<object>;
  /** Not one of the parse's params, because Zod is a third slower when it gets any. */
  isSyncGateParsing?: boolean;
  largeCalls: WeakMap<object, Set<unknown>>;
}

/** Global, because an app's bundles may hold several copies of this library. */
export const shared = ((globalThis as Record<symbol, Shared>)[Symbol.for('r-gatekeeper')] ??= {
  rejections: new WeakSet(),
  largeCalls: new WeakMap(),
});
