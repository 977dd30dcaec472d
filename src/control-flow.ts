import type { GateOptions } from './types.js';

// The digests that Next.js's `unstable_rethrow` passes on. A test holds this against the real one.
const NEXT_SIGNAL =
  /^(NEXT_(REDIRECT;(push|replace);(.*;)?30[378];[^;]*|HTTP_ERROR_FALLBACK;40[134](;.*)?|PRERENDER_INTERRUPTED)|BAILOUT_TO_CLIENT_SIDE_RENDERING|DYNAMIC_SERVER_USAGE|HANGING_PROMISE_REJECTION)$/s;

/** Throws on an exception that steers a framework, and returns for one that is a crash. */
export function throwControlFlow(thrown: unknown, rethrow: GateOptions['rethrow']): void {
  let signal: unknown;
  try {
    signal = findNextSignal(thrown, 99);
    // By its tag, because some servers swap the global Response class for their own.
    if (!signal && {}.toString.call(thrown) !== '[object Response]' && !rethrow?.(thrown)) return;
  } catch {
    // A broken getter or `rethrow` must not cost the caller its result.
    return;
  }
  throw signal || thrown;
}

// Next.js looks among an error's causes too. `left` ends a circle of them.
function findNextSignal(value: unknown, left: number): unknown {
  if (NEXT_SIGNAL.test((value as { digest?: string } | undefined)?.digest ?? '')) return value;
  return left && value instanceof Error && findNextSignal(value.cause, left - 1);
}
