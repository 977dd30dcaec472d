import type { Cause } from '../../form/causes.js';
import type { Decoded } from '../../form/decode.js';
import type { RawIssue } from '../../zod/schema.js';

interface Details extends ErrorOptions {
  status?: number;
  issues?: RawIssue[];
  /** Headers for an HTTP reply. */
  headers?: Record<string, string>;
}

/** Thrown for input that cannot be decoded. An adapter reports it as an `input` failure. */
export class BadInput extends Error {
  readonly status: number;
  readonly issues: RawIssue[];
  readonly headers: Record<string, string> | undefined;

  constructor(message: string, details: Details = {}) {
    super(message, details);
    this.status = details.status ?? 400;
    this.issues = details.issues ?? [{ code: 'custom', message }];
    this.headers = details.headers;
  }
}

export function tooLarge(maxBytes: number): BadInput {
  return new BadInput(`The body is too large: the limit is ${maxBytes} bytes`, { status: 413 });
}

export function endedEarly(cause?: unknown): BadInput {
  return new BadInput('The body ended early', { cause });
}

/** Returns a decoded form's value, or throws. It adds the reasons for unconverted text to `causes`. */
export function formValue(decoded: Decoded, causes: Cause[]): unknown {
  const { value, issues } = decoded;
  if (issues[0]) throw new BadInput(issues[0].message as string, { issues });
  for (const cause of decoded.causes) causes.push(cause);
  return value;
}
