type Code = 'signed_out' | 'bad_password' | 'not_admin' | 'read_only' | 'no_order' | 'too_large';

/** The app's own error. Below 500, its status, code and message all reach the client. */
export class ApiError extends Error {
  override name = 'ApiError';
  readonly status: number;
  readonly code: Code;
  readonly headers: Record<string, string> | undefined;

  constructor(status: number, code: Code, message: string, headers?: Record<string, string>) {
    super(message);
    this.status = status;
    this.code = code;
    this.headers = headers;
  }
}
