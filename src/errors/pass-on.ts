import type { GateError } from '../gate.js';
import { failureIn, toException } from './unwrap.js';

/**
 * Passes the failure of an inner gate on, from a handler or from `context`. It gives you the error
 * that the inner handler returned, for you to return. For any other failure it throws what `unwrap`
 * throws, so the inner gate's invalid input is not blamed on the client.
 *
 * @param result a gate's result, after you have checked that it is not `ok`
 * @example
 * const price = await priceOf(sku);
 * if (!price.ok) return passOn(price);
 */
export function passOn<E extends Error>(result: { ok: false; error: GateError<E> }): E {
  if ((result as { ok?: unknown } | undefined)?.ok === true) {
    throw new TypeError('`passOn` takes a failed result: check `ok` first');
  }
  const failure = failureIn(result, 'passOn');
  if (failure.kind === 'handler' && !failure.thrown) return failure.error;
  throw toException(failure);
}
