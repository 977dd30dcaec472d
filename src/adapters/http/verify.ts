import { isError } from '../../core/values.js';
import { isPublicWhenReturned } from '../../errors/fault.js';
import { PublicError } from '../../errors/public-error.js';
import { factoryLinkOf } from '../../factory/link.js';
import type { Bytes } from '../shared/bytes.js';
import { HookRefusal } from '../shared/refusal.js';
import type { RequestBody } from './request.js';

// What the `verify` hook gets, and what its answer means.

class BadSignature extends PublicError {
  constructor(options?: ErrorOptions) {
    super('The signature is not valid', { ...options, status: 401 });
  }
}

type BufferClass = { from(buffer: ArrayBuffer, offset: number, length: number): Bytes };

/** The bytes for `verify`. They are a Buffer if the runtime has one, however the body arrived. */
export function bytesToVerify(body: RequestBody): Bytes {
  const bytes = 'parsed' in body ? body.bytes : body;
  if (!bytes) {
    throw new TypeError(
      "`verify` needs the body's bytes, but a body parser has consumed them: " +
        'put the route before the parser, or keep the bytes in `request.rawBody`',
    );
  }
  const { Buffer } = globalThis as object as { Buffer?: BufferClass };
  return Buffer ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : bytes;
}

/** Ends the call, unless `verify` has answered `true`. */
export function assertVerified(answer: unknown, gate: object): void {
  if (answer === true) return;
  if (!isError(answer)) throw new HookRefusal('verify', new BadSignature());
  const isPublic = isPublicWhenReturned(answer) || factoryLinkOf(gate)?.exposes(answer);
  throw new HookRefusal('verify', isPublic ? answer : new BadSignature({ cause: answer }));
}

/** Whether a 401 stands in for an error from `verify`, which may show a wrong secret or an outage. */
export function hidesVerifyError(error: Error): boolean {
  return error instanceof BadSignature && 'cause' in error;
}
