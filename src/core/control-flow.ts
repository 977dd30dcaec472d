/** Says whether an exception is one to let through. */
export type IsSignal = (thrown: unknown) => boolean;

/** Where a gate shows its `rethrow`, which an adapter applies to `context` too. */
export const RETHROW: unique symbol = Symbol.for('r-gatekeeper.rethrow');

/** Where an adapter shows a gate its framework's own signals, on the call's `this`. */
export const CALLER_SIGNAL: unique symbol = Symbol.for('r-gatekeeper.signal');

export type Caller = { [CALLER_SIGNAL]?: IsSignal } | undefined;

// The digests that Next.js's `unstable_rethrow` passes on. A test holds them against the real one.
const NEXT_DIGESTS = [
  /^NEXT_REDIRECT;(push|replace);(.*;)?30[378];[^;]*$/s,
  /^NEXT_HTTP_ERROR_FALLBACK;40[134](;|$)/,
  // Next.js 15.0's, which later versions replace with the one above.
  /^NEXT_NOT_FOUND$/,
  /^NEXT_PRERENDER_INTERRUPTED$/,
  /^BAILOUT_TO_CLIENT_SIDE_RENDERING$/,
  /^DYNAMIC_SERVER_USAGE$/,
  /^HANGING_PROMISE_REJECTION$/,
];

// Ends a circle of causes.
const MAX_CAUSES = 100;

/** Throws on an exception that steers a framework, and returns for one that is a crash. */
export function throwControlFlow(thrown: unknown, ...tests: (IsSignal | undefined)[]): void {
  throwReturnedSignal(thrown, isResponse, isRouterData, ...tests);
}

/** Throws on a framework's signal that a handler has caught, and returned as if it were a failure. */
export function throwReturnedSignal(error: unknown, ...tests: (IsSignal | undefined)[]): void {
  const nextSignal = attempt(findNextSignal, error);
  if (nextSignal) throw nextSignal;
  if (tests.some((test) => attempt(test, error))) throw error;
}

/** What React Router's `data()` makes. It has a class, which keeps JSON from passing for one. */
export function isRouterData(value: unknown): boolean {
  if ((value as { type?: unknown } | undefined)?.type !== 'DataWithResponseInit') return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return !!prototype && prototype !== Object.prototype && Object.hasOwn(prototype, 'constructor');
}

/** By its tag, because some servers swap the global Response class for their own. */
export function isResponse(value: unknown): value is Response {
  return Object.prototype.toString.call(value) === '[object Response]';
}

// Next.js looks among an error's causes too.
function findNextSignal(value: unknown): Error | undefined {
  for (let depth = 0; depth < MAX_CAUSES; depth++) {
    const digest = (value as { digest?: string } | undefined)?.digest ?? '';
    if (NEXT_DIGESTS.some((pattern) => pattern.test(digest))) return value as Error;
    if (!(value instanceof Error)) break;
    value = value.cause;
  }
  return undefined;
}

// A broken getter or `rethrow` must not cost the caller its result.
export function attempt<T>(
  test: ((value: unknown) => T) | undefined,
  value: unknown,
): T | undefined {
  try {
    return test?.(value);
  } catch {
    return undefined;
  }
}
