import type { ZodError, ZodType } from 'zod';
import type { $ZodCheck, $ZodErrorMap, $ZodType, ParsePayload } from 'zod/v4/core';

/** A schema with the parse methods that `zod` and `zod/mini` share. */
export type Schema = $ZodType & Pick<ZodType, 'safeParse' | 'safeParseAsync'>;

/** A schema or one of its checks. */
export type Node = $ZodType | $ZodCheck;

export type Callback = (...args: never[]) => unknown;

/** The parts of Zod's definitions, of schemas and of checks, that this library reads. */
export interface Def {
  type: string;
  check?: string;
  checks?: $ZodCheck[];
  coerce?: boolean;
  partial?: boolean;
  mode?: string;
  format?: string;
  pattern?: RegExp;
  value?: unknown;
  maximum?: number;
  length?: number;
  defaultValue?: unknown;
  error?: $ZodErrorMap;
  tx?: Callback;
  transform?: Callback;
  reverseTransform?: Callback;
  getter?: () => $ZodType;
  _cachedInner?: $ZodType;
  shape?: Record<PropertyKey, $ZodType>;
  discriminator?: string;
  unionFallback?: boolean;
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
  schema?: $ZodType;
}

/** An issue before Zod has given it a message and a path. */
export interface RawIssue {
  code: string;
  message?: string;
  path?: PropertyKey[];
  [detail: string]: unknown;
}

/** The second argument of `safeParse`. `abortEarly` is internal to Zod. */
export interface Params {
  error?: $ZodErrorMap;
  abortEarly?: boolean;
  /** Tells the listeners that parsing the value again in full could exhaust the memory. */
  isHuge?: boolean;
}

/** Marks a function of this library that is synchronous and safe to run twice. */
export const PURE: unique symbol = Symbol.for('r-gatekeeper.pure');

/** Holds the original function on a listener that wraps it. */
export const WRAPPED: unique symbol = Symbol.for('r-gatekeeper.wrapped');

export function defOf(node: Node): Def {
  return node._zod.def as Def;
}

export function assertSchema(name: string, value: unknown): asserts value is Schema {
  const schema = value as (Partial<Schema> & { _def?: unknown }) | undefined;
  if (schema?._zod && schema.safeParse) return;
  const found = schema?._def ? 'a Zod 3 schema' : typeof value;
  throw new TypeError(`${name} must be a Zod 4 schema, not ${found}`);
}

/** A new node with the same class and definition, as Zod would have made it. */
export function recreate({ _zod: { constr, def } }: $ZodType): Schema {
  // Some constructors write to the definition. Copying it would call a default's function.
  return new constr(Object.isFrozen(def) ? { ...def } : def) as Schema;
}

/** Makes an error of the class that this schema fails with. `zod` and `zod/mini` differ in it. */
export function createZodError(schema: $ZodType, issues: RawIssue[], params?: Params): ZodError {
  const failing = recreate(schema);
  failing._zod.run = () => ({ issues }) as ParsePayload;
  return failing.safeParse(0, params).error as ZodError;
}

/** Calls `action` at the start of each parse by a schema that this library has made. */
export function beforeParse(schema: $ZodType, action: (value: unknown, ctx: Params) => void): void {
  const original = schema._zod.run.bind(schema._zod);
  const run: typeof original = (payload, context) => {
    action(payload.value, context as Params);
    return original(payload, context);
  };
  schema._zod.run = Object.assign(run, { [PURE]: true });
}
