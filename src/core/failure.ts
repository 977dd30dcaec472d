import { fireAndForget } from './promises.js';
import { isFetched, toError } from './values.js';

// Makes the results for failures on the server's side. gate.ts has their public types.

interface Failed<Reason> {
  ok: false;
  error: Reason;
}

/** The result for an error that was returned. */
export function returnedError(error: Error): Failed<{ kind: 'handler'; error: Error }> {
  return failWith({ kind: 'handler', error });
}

/** The result for an exception. */
export function thrownError(
  thrown: unknown,
): Failed<{ kind: 'handler'; error: Error; thrown: true }> {
  const error = isFetched(thrown) ? replaceResponse(thrown) : toError(thrown);
  return failWith({ kind: 'handler', error, thrown: true });
}

/** A failed result whose JSON has no field of the error, such as an HTTP client's credentials. */
export function failWith<const Reason extends { error: Error }>(reason: Reason): Failed<Reason> {
  // Test runners and React call `toJSON` too, and they can still show an Error's message.
  const value = (): Reason => ({ ...reason, error: new Error(reason.error.message) });
  // Not enumerable, so that a result still equals a plain object.
  return { ok: false, error: Object.defineProperty(reason, 'toJSON', { value }) };
}

/** The error has neither the Response nor its URL, because a log would show their secrets. */
function replaceResponse({ body, status }: Response): Error {
  // An unread body would keep its connection open.
  fireAndForget(() => body?.cancel());
  return new Error(
    `A Response with status ${status} from \`fetch\` was thrown. To send it, return it`,
  );
}
