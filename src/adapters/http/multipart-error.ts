import { BadInput } from '../shared/bad-input.js';

/** Clients see `reason`, so it must not quote the body. */
export function malformedMultipart(reason: string, options?: ErrorOptions): BadInput {
  return new BadInput(`Malformed multipart body: ${reason}`, options);
}
