import { $ZodError } from 'zod/v4/core';

// What a user's function returned or threw, and who hears of it.

export type MaybePromise<T> = T | PromiseLike<T>;

/** The result for an error that was returned. */
export function refused(error: Error): { ok: false; error: { kind: 'handler'; error: Error } } {
  return { ok: false, error: { kind: 'handler', error } };
}

export interface Crash {
  ok: false;
  error: { kind: 'handler'; error: Error; thrown: true };
}

/** The result for a value that was thrown. */
export function crashed(cause: unknown): Crash {
  return { ok: false, error: { kind: 'handler', error: toError(cause), thrown: true } };
}

/** What was thrown, as an `Error`. */
export function toError(cause: unknown): Error {
  if (isError(cause)) return cause;
  return new Error(typeof cause === 'string' ? cause : 'A non-Error was thrown', { cause });
}

/** Calls a user's hook, which may fail without harm to the call that it reports on. */
export function notify<T>(hook: ((error: T) => unknown) | undefined, error: T): void {
  if (hook) silence(new Promise((resolve) => resolve(hook(error))));
}

/** Whether a value descends from a class of this name, whichever realm or package it is from. */
export function descendsFrom(value: unknown, name: string): boolean {
  while (value && (value = Object.getPrototypeOf(value))) {
    if (value.constructor?.name === name) return true;
  }
  return false;
}

/** Whether a value is an `Error` of any realm, or one of Zod's, which need not descend from it. */
export function isError(value: unknown): value is Error {
  try {
    if (value instanceof $ZodError) return true;
    return value instanceof Object ? value instanceof Error : descendsFrom(value, 'Error');
  } catch {
    // A revoked proxy throws when it is so much as looked at.
    return false;
  }
}

/** What a platform's class calls itself. Frameworks bring their own, so `instanceof` would miss some. */
export function tagOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag];
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Keeps a promise that nobody may await from ending the process. */
export function silence(promise: unknown): void {
  Promise.resolve(promise).catch(() => undefined);
}

export function refuseAsync(promise?: unknown): never {
  silence(promise);
  throw new TypeError('The handler or a schema is async: use withGateAsync');
}
