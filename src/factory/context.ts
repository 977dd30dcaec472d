import { fireAndForget, isThenable } from '../core/promises.js';

/**
 * A copy of a plain object, or `undefined` for any other value. A copy of a request or a database
 * document would lack its getters and methods, and a check that reads one could then pass.
 */
export function copyIfPlain(value: unknown): object | undefined {
  try {
    if (!isThenable(value)) return isPlain(value) ? { ...value } : undefined;
  } catch {
    // A getter threw.
    return undefined;
  }
  // A promise whose `await` is missing must not also reject unhandled.
  fireAndForget(() => value);
  return undefined;
}

function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || !value) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === Object.prototype || prototype === null) return true;
  // Another realm, such as Jest's sandbox, has its own `Object.prototype`.
  return Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === 'Object';
}
