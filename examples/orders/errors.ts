/** An expected failure: its status, code and message all reach the client. */
export class ApiError<const Code extends string> extends Error {
  constructor(
    readonly status: number,
    readonly code: Code,
    message: string,
    readonly headers?: Record<string, string>,
  ) {
    super(message);
  }
}
