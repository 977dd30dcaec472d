import { stackOf } from '../../errors/format.js';
import { isZodError } from '../../errors/issues.js';
import { cut, cutAsJson } from '../../errors/text.js';

// BullMQ's `Job.moveToFailed` hands an error's message to Redis, which refuses an object or a list.
// The job would then stay active.

const STORABLE_TYPES = ['string', 'number', 'undefined'];
const MAX_LENGTH = 2000;

/** An error that BullMQ can store in place of this one. */
export function withTextMessage(error: Error): Error {
  if (isZodError(error) || STORABLE_TYPES.includes(typeof error.message)) return error;
  const storable = new Error(toText(error.message), { cause: error });
  Object.assign(storable, { name: error.name, stack: stackOf(error) });
  // It inherits the error's class and fields, which a backoff strategy or a listener may read.
  return Object.setPrototypeOf(storable, error) as Error;
}

function toText(message: unknown): string {
  const text = cut(message, MAX_LENGTH);
  // An object with its own `toString`, such as a Buffer, has chosen what to show.
  const hasNoText = text === '[object Object]' || !(message instanceof Object);
  return Array.isArray(message) || hasNoText ? cutAsJson(message, MAX_LENGTH) : text;
}
