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

/** An issue before Zod has finished it. */
export interface RawIssue {
  code: string;
  message?: string;
  path?: PropertyKey[];
  [detail: string]: unknown;
}

/** What a parse takes beside its value. `abortEarly` is private to Zod. */
export interface Params {
  error?: $ZodErrorMap;
  abortEarly?: boolean;
}

/** Set on a transform of this library's own that is synchronous and safe to run twice. */
export const PURE: unique symbol = Symbol.for('r-gatekeeper.pure');

export function defOf(node: Node): Def {
  return node._zod.def as Def;
}

/** Where to keep a note on a schema, for every copy of this library that an app's bundles hold. */
export function notesOn<Notes>(schema: $ZodType): Partial<Notes> {
  return schema._zod as object;
}

export function assertSchema(name: string, value: unknown): asserts value is Schema {
  const schema = value as (Partial<Schema> & { _def?: unknown }) | undefined;
  if (schema?._zod && schema.safeParse) return;
  const found = schema?._def ? 'a Zod 3 schema' : typeof value;
  throw new TypeError(`${name} must be a Zod 4 schema, not ${found}`);
}

/** An error of the class that this schema fails with, which `zod` and `zod/mini` do not share. */
export function createZodError(schema: $ZodType, issues: RawIssue[], params?: Params): ZodError {
  const failing = new schema._zod.constr(schema._zod.def) as Schema;
  failing._zod.run = () => ({ issues }) as ParsePayload;
  return failing.safeParse(0, params).error as ZodError;
}

/** Calls `action` as each parse by a schema of this library's own begins. */
export function beforeParse(
  schema: $ZodType,
  action: (value: unknown, params: Params) => void,
): void {
  const internals = schema._zod;
  const run = internals.run.bind(internals);
  const isBare = internals.run === internals.parse;
  internals.run = (payload, context) => {
    action(payload.value, context as Params);
    return run(payload, context);
  };
  if (isBare) Object.assign(internals, { parse: (internals as { run: unknown }).run });
}
