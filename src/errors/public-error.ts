// Not `instanceof`, because an app's bundles may each hold a copy of the class.
const PUBLIC = /* @__PURE__ */ Symbol.for('r-gatekeeper.public');

/** A problem with one part of the input. Zod's issues have this shape. */
type Issue = {
  readonly path: readonly PropertyKey[];
  readonly message: string;
  readonly code?: string | undefined;
};

type Options<Code> = {
  /** The HTTP status, from 400 to 599. With a 5xx, the client gets no details. @default 422 */
  status?: number | undefined;
  /** A name for the failure, which the client's code can compare. */
  code?: Code | undefined;
  /** Problems with single fields. A form shows each beside its field. */
  issues?: readonly Issue[] | undefined;
  /** For your log. The client never sees it. */
  cause?: unknown;
  /** Keeps a caught error from being given as the options. Give it as `cause`. */
  message?: never;
};

export interface PublicError<Code extends string = string> extends Error {
  /** Only in the type, so that a plain `Error` does not fit it. */
  readonly '~public': true;
  readonly status?: number | undefined;
  readonly code?: Code | undefined;
  readonly issues?: readonly Issue[] | undefined;
}

// A generic class has one default for `Code`. With `string`, an error without a code would widen
// the codes of all others. With `never`, a subclass could not declare a code.
interface PublicErrorConstructor {
  /** If no code is given, TypeScript infers the whole constraint, which includes `undefined`. */
  new <Code extends string | undefined>(
    message: string,
    options?: Options<Code>,
  ): PublicError<undefined extends Code ? never : Code & string>;
  /** For `extends PublicError`. */
  new (message: string, options?: Options<string>): PublicError;
  readonly prototype: PublicError;
}

/**
 * An error whose message, code and issues a client may read. Return it or throw it.
 *
 * @example
 * if (!user) throw new PublicError('Sign in', { status: 401 });
 * if (qty > 9) return new PublicError('Only 9 left', { code: 'sold_out' });
 */
export const PublicError: PublicErrorConstructor = class PublicError extends Error {
  override name = 'PublicError';
  declare readonly '~public': true;

  constructor(message: string, options?: Options<string>) {
    // If a caught error is given all the same, its status and code are not for the client.
    const isCaughtError = options?.message !== undefined;
    const given: Options<string> = isCaughtError ? { cause: options } : (options ?? {});
    super(message, given);
    // Only what is given is set, so that a subclass may have a getter for the rest.
    for (const key of ['status', 'code', 'issues'] as const) {
      if (given[key] !== undefined) Object.assign(this, { [key]: given[key] });
    }
  }

  // A getter, so that copying this error's fields to another does not make that one public.
  get [PUBLIC](): boolean {
    return true;
  }
};

export function isPublicError(error: Error): error is PublicError {
  return PUBLIC in error;
}
