import { PublicError } from './public-error.js';

// Without `code` in its type, a FieldError has no code, and a subclass may still declare any.
const Base: new (message: string, options?: ErrorOptions) => Error = PublicError;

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
  }

  get issues(): { path: (string | number)[]; message: string }[] {
    return [{ path: this.path, message: this.message }];
  }
}
