/**
 * An expected failure that belongs to one field. Return it from a handler, and the client gets it
 * as an issue on that field.
 *
 * @example
 * if (taken) return new FieldError('email', 'Already taken');
 * if (soldOut) return new FieldError(['items', 0, 'qty'], 'Only 2 left');
 */
export class FieldError extends Error {
  override name = 'FieldError';
  readonly path: (string | number)[];

  constructor(
    path: string | readonly (string | number)[],
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.path = typeof path === 'string' ? [path] : [...path];
  }
}
