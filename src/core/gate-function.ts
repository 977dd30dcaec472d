// What the wrappers and the factory both do to the function that they make.

export function assertHandler(handler: unknown): void {
  if (typeof handler !== 'function') throw new TypeError('The handler must be a function');
}

/**
 * Gives a gate a text of its own. Next.js's `unstable_cache` keys on a function's text, which is
 * otherwise the same for all gates.
 *
 * @param parts what tells this gate from others, such as its handler
 */
export function defineText(gate: object, ...parts: unknown[]): void {
  // A tool that copies a function by its text, such as a worker pool, fails on the name `withGate`.
  // With the handler's text alone, it would run the handler unchecked.
  const value = (): string => `withGate(${parts.join(', ')})`;
  // React's `registerServerReference` redefines this property.
  Object.defineProperty(gate, 'toString', { value, writable: true, configurable: true });
}

/** React's `registerServerReference` sets `$$typeof` on each export of a 'use server' file. */
export function assertNotServerAction(gate: object, subject = 'A gate'): void {
  if (!('$$typeof' in gate)) return;
  throw new TypeError(
    `${subject} is exported from a 'use server' file, where a client could choose its context. ` +
      'Export `toAction(gate, { context })` there instead',
  );
}
