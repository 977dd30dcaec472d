import { returnedError, thrownError } from '../core/failure.js';
import type { GateError } from '../gate.js';
import { globalState } from '../zod/global-state.js';
import { hasBorrowedMessage, isMadeAsReply, isMarkedPrivate, ownStatusOf } from './libraries.js';
import { isPublicError } from './public-error.js';

// Decides whose fault a failure is, and whether a client may see it. All adapters share this rule.

/** The only message that a client gets for a hidden failure. */
export const GENERIC_MESSAGE = 'Something went wrong';

/** What a failure means for the client. */
export interface Fault {
  /** The failure for an adapter's hooks. Here `thrown` marks a crash, even if it was returned. */
  failure: GateError;
  /** Below 500 it is the sender's fault, and from 500 the server's. */
  status: number;
  /** Whether the message, code, issues and headers are hidden from the client. */
  isHidden: boolean;
  /** Whether it is a crash only because an error that was returned is not public. */
  needsPublicError?: boolean;
}

export function faultOf(failure: GateError, { isHttp = false } = {}): Fault {
  if (failure.kind === 'input') return { failure, status: 400, isHidden: false };
  if (failure.kind === 'output') return { failure, status: 500, isHidden: true };
  const { error, thrown } = failure;
  if (thrown) return faultOfThrown(error, isHttp);
  return isPublicWhenReturned(error)
    ? toPublic(error)
    : { ...toCrash(error), needsPublicError: true };
}

// A factory turns a thrown error that it exposes into a returned one, so none is looked for here.
function faultOfThrown(error: Error, isHttp: boolean): Fault {
  const isPublic =
    isPublicError(error) || (isHttp && isMadeAsReply(error) && !hasBorrowedMessage(error));
  const fault = isPublic ? toPublic(error) : undefined;
  return fault && fault.status < 500 ? fault : toCrash(error);
}

function toPublic(error: Error): Fault {
  const status = ownStatusOf(error) ?? 422;
  const isHidden = status >= 500 || isMarkedPrivate(error);
  return { failure: returnedError(error).error, status, isHidden };
}

export function toCrash(thrown: unknown): Fault {
  return { failure: thrownError(thrown).error, status: 500, isHidden: true };
}

export function isPublicWhenReturned(error: Error): boolean {
  if (isPublicError(error)) return true;
  const isExposed = globalState.exposedErrors.has(error);
  return (isExposed || isMadeAsReply(error)) && !hasBorrowedMessage(error);
}

/** Whether another try may help. After an invalid output, it would repeat the handler's side effects. */
export function isWorthRetrying({ failure, status }: Fault): boolean {
  return failure.kind === 'handler' && (status >= 500 || status === 408 || status === 429);
}
