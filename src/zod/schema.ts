import type { ZodError, ZodType } from 'zod';
import { safeParse, type $ZodCheck, type $ZodErrorMap, type $ZodType } from 'zod/v4/core';

/** A schema with the parse methods that `zod` and `zod/mini` share. */
export type Schema = $ZodType & Pick<ZodType, 'safeParse' | 'safeParseAsync'>;

/** A schema or one of its checks. */
export type Node = $ZodType | $ZodCheck;

export type Callback = (...args: never[]) => unknown;

/** The keys of a definition that hold one schema each. */
// prettier-ignore
export const INNER_SCHEMA_KEYS = [
  'element', 'rest', 'keyType', 'valueType', 'catchall', 'innerType', 'in', 'out', 'left', 'right', 'schema',
] as const;

/** The parts of Zod's definitions, of schemas and of checks, that this library reads. */
export interface Def extends Partial<Record<(typeof INNER_SCHEMA_KEYS)[number], $ZodType>> {
  type: string;
  check?: string;
  checks?: $ZodCheck[];
  coerce?: boolean | undefined;
  partial?: boolean;
  mode?: string;
  format?: string;
  pattern?: RegExp;
  prefix?: string;
  suffix?: string;
  value?: unknown;
  minimum?: number;
  maximum?: number;
  length?: number;
  defaultValue?: unknown;
  error?: $ZodErrorMap;
  when?: Callback;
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
}

/** An issue before Zod has given it a message and a path. */
export interface RawIssue {
  code: string;
  message?: string;
  path?: PropertyKey[];
  [detail: string]: unknown;
}

/** The second argument of `safeParse`. `abortEarly` is internal to Zod: see early-stop.ts. */
export interface Params {
  error?: $ZodErrorMap;
  abortEarly?: boolean;
  /** Zod sets this itself, whatever it is given. */
  async?: boolean;
  /** This library's own. Zod passes it on to each node: see compile-parts.ts. */
  useCompiledParts?: boolean;
}

/** Marks a function of this library that is synchronous and safe to run twice. */
export const PURE: unique symbol = Symbol.for('r-gatekeeper.pure');

/** Holds the original function on a listener that wraps it. */
export const WRAPPED: unique symbol = Symbol.for('r-gatekeeper.wrapped');

/** On the wrapper of a compiled part. Not `WRAPPED`, which would keep a listener off that node. */
export const COMPILED_PART: unique symbol = /* @__PURE__ */ Symbol.for('r-gatekeeper.part');

/** Returns the parsed data of a valid value, and `undefined` for any other. */
export type Compiled = (value: unknown) => { success: true; data: unknown } | undefined;

/** What a node's `run` or `parse` has, if it stands in for the original function. */
export interface Wrapper {
  /** Set by `z.compile` and `import 'zod/compile'`. */
  __originalRun?: Callback;
  [WRAPPED]?: Callback;
  [COMPILED_PART]?: { original: Callback; compiled: Compiled };
}

export function defOf(node: Node): Def {
  return node._zod.def as Def;
}

export function assertSchema(name: string, value: unknown): asserts value is Schema {
  const schema = value as (Partial<Schema> & { _def?: unknown }) | undefined;
  if (schema?._zod && schema.safeParse) return;
  const found = schema?._def ? 'a Zod 3 schema' : typeof value;
  throw new TypeError(`${name} must be a Zod 4 schema, not ${found}`);
}

/** Makes an error of the class that this schema fails with. `zod` and `zod/mini` differ in it. */
export function createZodError(schema: $ZodType, issues: RawIssue[], params?: Params): ZodError {
  // Zod gives issues their messages only at the end of a parse (`_safeParse` in core/parse.js). So
  // this parses with an object that has the methods of the schema's class, and always fails.
  const failing = Object.create(schema._zod.constr.prototype as object, {
    _zod: { value: { run: () => ({ issues }) } },
  }) as Schema;
  return (failing.safeParse?.(0, params) ?? safeParse(failing, 0, params)).error as ZodError;
}
