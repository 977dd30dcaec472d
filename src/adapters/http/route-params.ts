import { isThenable, type MaybePromise } from '../../core/promises.js';
import { isFields } from '../../core/values.js';

/** The places where hosts keep route parameters. */
interface Holder {
  /** In Next.js, SvelteKit, React Router, Elysia and h3, or on the request in Bun. */
  params?: unknown;
  /** In Hono's context. */
  req?: { param?: () => unknown };
}

/** The default `params` of `toFetchHandler`. */
export function findRouteParams(
  request: unknown,
  second?: unknown,
): MaybePromise<object | undefined> {
  const { params, req } = (second ?? {}) as Holder;
  // Next.js gives a promise.
  if (isThenable(params)) return params.then(ifFields);
  const honoParams = typeof req?.param === 'function' ? req.param() : undefined;
  return ifFields(params) ?? ifFields((request as Holder).params) ?? ifFields(honoParams);
}

// The second argument may be anything, such as a worker's environment with a text named `params`.
function ifFields(value: unknown): object | undefined {
  return isFields(value) ? value : undefined;
}
