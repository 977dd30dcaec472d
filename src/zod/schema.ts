import type { ZodError, ZodType } from 'zod';
import type { $ZodCheck, $ZodType, ParseContextInternal, ParsePayload } from 'zod/v4/core';

/** A schema with the parse methods that `zod` and `zod/mini` share. */
export type Schema = $ZodType & Pick<ZodType, 'safeParse' | 'safeParseAsync'>;

export type Callback = (...args: never[]) => unknown;

/** The parts of Zod's definitions, of schemas and of checks, that this library reads. */
export interface Def {
  type: string;
  check?: string;
  checks?: $ZodCheck[];
  coerce?: boolean;
  partial?: boolean;
  format?: string;
  transform?: Callback;
  getter?: () => $ZodType;
  shape?: Record<PropertyKey, $ZodType>;
  discriminator?: string;
  values?: unknown[];
  entries?: Record<string, unknown>;
  items?: $ZodType[];
  options?: $ZodType[];
  element?: $ZodType;
  rest?: $ZodType;
  keyType?: $ZodType;
  valueType?: $ZodType;
  catchall?: $ZodType;
  innerType?: $ZodType;
  in?: $ZodType;
  out?: $ZodType;
  left?: $ZodType;
  right?: $ZodType;
}

/** An issue before Zod has finished it. */
export interface RawIssue {
  code: string;
  message: string;
  path?: PropertyKey[];
}

/** Set on a transform of this library's own that is synchronous and safe to run twice. */
export const PURE: unique symbol = Symbol.for('r-gatekeeper.pure');

export function defOf(node: $ZodType | $ZodCheck): Def {
  return node._zod.def as Def;
}

export function assertSchema(name: string, value: unknown): asserts value is Schema {
  const schema = value as (Partial<Schema> & { _def?: unknown }) | undefined;
  if (schema?._zod && schema.safeParse) return;
  const found = schema?._def ? 'a Zod 3 schema' : typeof value;
  throw new TypeError(`${name} must be a Zod 4 schema, not ${found}`);
}

/** A new schema of the same class, which shares the first one's metadata. */
export function cloneSchema<S extends $ZodType>(schema: S, def: object = schema._zod.def): S {
  const clone = new schema._zod.constr(def) as S;
  clone._zod.parent = schema;
  return clone;
}

/** A clone that looks the same to Zod, but parses with `run`. */
export function withRun<S extends $ZodType>(
  schema: S,
  run: (
    payload: ParsePayload,
    context: ParseContextInternal,
  ) => ReturnType<$ZodType['_zod']['run']>,
): S {
  const clone = cloneSchema(schema);
  clone._zod.run = run;
  return clone;
}

/** An error of the class that this schema fails with, which `zod` and `zod/mini` do not share. */
export function createZodError(schema: $ZodType, issues: RawIssue[], cause: Error): ZodError {
  const failing = withRun(schema as Schema, () => ({ issues }) as ParsePayload);
  return Object.assign(failing.safeParse(0).error as ZodError, { cause });
}
