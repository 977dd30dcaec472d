import { isFetched, isResponse, isRouterData, tryCall } from './values.js';

// Some frameworks use exceptions for control flow, such as `redirect()` in Next.js.

export type IsControlFlow = (thrown: unknown) => boolean;
type Tests = (IsControlFlow | undefined)[];

// The digests that Next.js's `unstable_rethrow` accepts. A test compares them with that function.
const NEXT_DIGESTS = [
  /^NEXT_REDIRECT;(push|replace);(.*;)?30[378];[^;]*$/s,
  /^NEXT_HTTP_ERROR_FALLBACK;40[134](;|$)/,
  /^NEXT_(NOT_FOUND|PRERENDER_INTERRUPTED)$/,
  /^(BAILOUT_TO_CLIENT_SIDE_RENDERING|DYNAMIC_SERVER_USAGE|HANGING_PROMISE_REJECTION)$/,
];

/** For an exception that was caught. */
export function rethrowIfControlFlow(thrown: unknown, ...tests: Tests): void {
  // `if (!response.ok) throw response` is a habit with `fetch`. A framework would send that Response,
  // with another server's body and cookies.
  if (isFetched(thrown)) return;
  // The same tests as for a returned error, and two for replies, which count only if thrown.
  throwReturnedControlFlow(thrown, isResponse, isRouterData, ...tests);
}

/** For an error that was returned: the handler may have caught a `redirect()` and returned it. */
export function throwReturnedControlFlow(error: unknown, ...tests: Tests): void {
  const nextError = tryCall(() => findNextError(error));
  if (nextError) throw nextError;
  if (tests.some((test) => tryCall(() => test?.(error)))) throw error;
}

// Next.js also looks at an error's causes. The limit ends a circular chain of them.
function findNextError(value: unknown): Error | undefined {
  for (let depth = 0; depth < 100; depth++) {
    const digest = (value as { digest?: string } | undefined)?.digest ?? '';
    if (NEXT_DIGESTS.some((pattern) => pattern.test(digest))) return value as Error;
    if (!(value instanceof Error)) break;
    value = value.cause;
  }
  return undefined;
}
