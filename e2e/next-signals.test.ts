import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { withGate } from 'r-gatekeeper';
import { expect, it } from 'vitest';
import * as z from 'zod';

const require = createRequire(import.meta.url);
const next = (path: string) => require(`next/dist/${path}`);
process.env.__NEXT_EXPERIMENTAL_AUTH_INTERRUPTS = '1';
const navigation = next('client/components/navigation.react-server');

function thrownBy(action: () => unknown) {
  try {
    action();
  } catch (thrown) {
    return thrown;
  }
}

const hanging = next('server/dynamic-rendering-utils').makeUntrackedHangingPromise(
  AbortSignal.abort(),
  '/',
  'test',
);

/** Signals made by Next.js itself, under the name of the check that knows each. */
const signals: Record<string, unknown[]> = {
  isRedirectError: [
    thrownBy(() => navigation.redirect('/a;b?c=\n')),
    thrownBy(() => navigation.redirect('', 'push')),
    thrownBy(() => navigation.permanentRedirect('/')),
    next('client/components/redirect').getRedirectError('/', 'push', 303),
  ],
  isHTTPAccessFallbackError: [
    navigation.notFound,
    navigation.forbidden,
    navigation.unauthorized,
  ].map(thrownBy),
  isBailoutToCSRError: [
    new (next('shared/lib/lazy-dynamic/bailout-to-csr').BailoutToCSRError)('test'),
  ],
  isDynamicServerError: [
    new (next('client/components/hooks-server-context').DynamicServerError)('test'),
  ],
  isHangingPromiseRejectionError: [await hanging.catch((error: unknown) => error)],
  isPrerenderInterruptedError: [
    thrownBy(() =>
      next('server/app-render/dynamic-rendering').abortAndThrowOnSynchronousRequestDataAccess(
        '/',
        'test',
        new Error(),
        {
          controller: new AbortController(),
        },
      ),
    ),
  ],
};

const throughGate = (value: unknown) =>
  thrownBy(() =>
    withGate({ in: z.void(), out: z.void() }, () => {
      throw value;
    })(undefined),
  );
const throughNext = (value: unknown) => thrownBy(() => navigation.unstable_rethrow(value));

it("has a signal for each check in the installed Next's unstable_rethrow", () => {
  const checksIn = (file: string) =>
    readFileSync(require.resolve(`next/dist/esm/client/components/${file}`), 'utf8').match(
      /(?<!function )\bis[A-Z]\w+(?=\()/g,
    )!;
  const checks = [...checksIn('unstable-rethrow'), ...checksIn('is-next-router-error')];
  expect(new Set(checks)).toEqual(new Set([...Object.keys(signals), 'isNextRouterError']));
});

it('knows the same statuses as Next', () => {
  const { RedirectStatusCode } = next('client/components/redirect-status-code');
  const { HTTPAccessErrorStatus } = next(
    'client/components/http-access-fallback/http-access-fallback',
  );
  const passing = (digest: (status: number) => string) =>
    Array.from({ length: 600 }, (_, status) => status).filter((status) =>
      throughGate({ digest: digest(status) }),
    );
  expect(passing((status) => `NEXT_REDIRECT;push;/;${status};`)).toEqual(
    Object.values(RedirectStatusCode).filter(Number),
  );
  expect(passing((status) => `NEXT_HTTP_ERROR_FALLBACK;${status}`)).toEqual(
    Object.values(HTTPAccessErrorStatus).sort(),
  );
});

it.each(Object.entries(signals))(
  'passes on what %s knows, bare or as a cause',
  (_check, values) => {
    for (const signal of values) {
      expect(signal).toBeInstanceOf(Error);
      for (const thrown of [
        signal,
        new Error('outer', { cause: new Error('inner', { cause: signal }) }),
      ]) {
        expect(throughNext(thrown)).toBe(signal);
        expect(throughGate(thrown)).toBe(signal);
      }
    }
  },
);

it.each([
  '1234567',
  'NEXT_REDIRECT',
  'NEXT_REDIRECT;other;/;307;',
  'CLIENT_HOOK_DYNAMIC',
  'DYNAMIC_SERVER_USAGE_2',
])('keeps what Next keeps: %s', (digest) => {
  const error = Object.assign(new Error(), { digest });
  expect([throughNext(error), throughGate(error)]).toEqual([undefined, undefined]);
});
