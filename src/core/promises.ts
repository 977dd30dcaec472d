export type MaybePromise<T> = T | PromiseLike<T>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Calls `next` with a value, and waits first only if the value is a promise. */
export function andThen<T, U>(value: T | Promise<T>, next: (value: T) => U): U | Promise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Starts an action without waiting for it. If it throws or rejects, nothing happens. */
export function fireAndForget(action: () => unknown): void {
  new Promise((resolve) => resolve(action())).catch(() => undefined);
}

/** Throws the error for a sync gate that got a promise, which must not reject unhandled. */
export function throwNeedsAsyncGate(promise?: unknown): never {
  fireAndForget(() => promise);
  throw new TypeError('The handler or a schema is async: use withGateAsync');
}
