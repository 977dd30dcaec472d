import { PublicError } from './public-error.js';

const FIELD = /* @__PURE__ */ Symbol.for('r-gatekeeper.field');

// Without these in its type, a FieldError has no code, and a subclass may still declare any.
const Base: new (
  message: string,
  options?: ErrorOptions,
) => Omit<PublicError, 'status' | 'code' | 'issues'> = PublicError;

/**
 * A `PublicError` that belongs to one field. The client gets it as an issue on that field.
 *
 * @example
 * if (taken) return new FieldError('email', 'Already taken');
 * if (soldOut) return new FieldError(['items', 0, 'qty'], 'Only 2 left');
 */
export class FieldError extends Base {
  override name = 'FieldError';
  readonly path: (string | number)[];

  constructor(
    path: string | readonly (string | number)[],
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options && { cause: options.cause });
    this.path = typeof path === 'string' ? [path] : [...path];
    Object.defineProperty(this, FIELD, { value: true });
  }
}

export function isFieldError(error: Error): error is FieldError {
  return FIELD in error;
}
