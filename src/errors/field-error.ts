import { PublicError } from './public-error.js';

/**
 * A `PublicError` that belongs to one field. The client gets it as an issue on that field.
 *
 * @example
 * if (taken) return new FieldError('email', 'Already taken');
 * if (soldOut) return new FieldError(['items', 0, 'qty'], 'Only 2 left');
 */
export class FieldError extends PublicError<never> {
  override name = 'FieldError';
  readonly path: (string | number)[];

  constructor(
    path: string | readonly (string | number)[],
    message: string,
    options?: ErrorOptions,
  ) {
    const keys = typeof path === 'string' ? [path] : [...path];
    super(message, { ...options, issues: [{ path: keys, message }] });
    this.path = keys;
  }
}
