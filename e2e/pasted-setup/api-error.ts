// Replace this with your own class.
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function expected(thrown: unknown): ApiError {
  if (thrown instanceof ApiError && thrown.status < 500) return thrown;
  throw thrown;
}
