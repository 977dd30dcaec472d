import { $ZodError } from 'zod/v4/core';

// `instanceof` fails for a value from another realm or another copy of a package. These tests work.

export function isError(value: unknown): value is Error {
  try {
    // In Zod's core/errors.js, only `$ZodRealError` extends Error, and `new ZodError()` does not.
    return (
      value instanceof $ZodError ||
      (value instanceof Object ? value instanceof Error : hasClassNamed(value, 'Error'))
    );
  } catch {
    // A revoked proxy throws on any access.
    return false;
  }
}

export function toError(cause: unknown): Error {
  if (isError(cause)) return cause;
  // Some clients, such as Supabase's, describe an error with a plain object.
  const message = tryCall(() => (cause as Partial<Error>).message ?? cause);
  return new Error(typeof message === 'string' ? message : 'A non-Error was thrown', { cause });
}

/** Gives `undefined` if `action` throws, so that a broken getter or `rethrow` loses no result. */
export function tryCall<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function hasClassNamed(value: unknown, name: string): boolean {
  const prototype: unknown = value && Object.getPrototypeOf(value);
  return !!prototype && (prototype.constructor?.name === name || hasClassNamed(prototype, name));
}

/** The name of a built-in class, such as `'FormData'`. */
export function tagOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
}

export function isResponse(value: unknown): value is Response {
  return Object.prototype.toString.call(value) === '[object Response]';
}

/** Whether a value is another server's reply. Only a Response from `fetch` has a `url`. */
export function isFetched(value: unknown): value is Response {
  return !!tryCall(() => isResponse(value) && value.url);
}

/** Whether React Router's `data()` made a value. It must have a class, so JSON cannot imitate it. */
export function isRouterData(value: unknown): boolean {
  if ((value as { type?: unknown } | undefined)?.type !== 'DataWithResponseInit') return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return !!prototype && prototype !== Object.prototype && Object.hasOwn(prototype, 'constructor');
}

/** Whether a value is the failed result of a gate or an action. */
export function isFailedResult(value: unknown): boolean {
  return isFields(value) && 'ok' in value && value.ok === false && 'error' in value;
}

export function isFields(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isEmptyObject(value: unknown): boolean {
  return isFields(value) && !Object.keys(value).length;
}
