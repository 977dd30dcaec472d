type Code = 'signed_out' | 'bad_password' | 'not_admin' | 'no_order' | 'too_large';

/** The app's own error. Below 500, its status, code and message all reach the client. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: Code,
    message: string,
    readonly headers?: Record<string, string>,
  ) {
    super(message);
  }
}

/** Returns an exception that a client may see, and throws any other. */
export function expected(thrown: unknown): ApiError {
  if (thrown instanceof ApiError && thrown.status < 500) return thrown;
  throw thrown;
}
