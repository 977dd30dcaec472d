import type { $ZodErrorMap, $ZodType, input, output } from 'zod/v4/core';
import type { GateError } from './gate.js';

/** Any schema from `zod` or `zod/mini`. */
export type GateSchemaType = $ZodType;

/** The schemas of a gate's two sides. */
export interface GateSchemas<
  In extends GateSchemaType = GateSchemaType,
  Out extends GateSchemaType = GateSchemaType,
> {
  in: In;
  out: Out;
}

/** What a handler receives: the input, parsed. */
export type GateHandlerInput<In extends GateSchemaType> = output<In>;

/** What a handler returns: a value that `out` has yet to parse, or an expected failure. */
export type GateHandlerResult<Out extends GateSchemaType> = input<Out> | Error;

/** A {@link GateHandlerResult}, or a promise of one. */
export type GateHandlerAsyncResult<Out extends GateSchemaType> = MaybePromise<
  GateHandlerResult<Out>
>;

/** A handler for `withGate` and `withGateFixedIn`. */
export type GateHandler<In extends GateSchemaType, Out extends GateSchemaType> = (
  input: GateHandlerInput<In>,
) => GateHandlerResult<Out>;

/** A handler for `withGateAsync` and `withGateFixedInAsync`. */
export type GateHandlerAsync<In extends GateSchemaType, Out extends GateSchemaType> = (
  input: GateHandlerInput<In>,
) => GateHandlerAsyncResult<Out>;

/** The {@link GateHandler} for a pair of schemas. */
export type GateHandlerFromSchemas<S extends GateSchemas> = GateHandler<S['in'], S['out']>;

/** The {@link GateHandlerAsync} for a pair of schemas. */
export type GateHandlerAsyncFromSchemas<S extends GateSchemas> = GateHandlerAsync<
  S['in'],
  S['out']
>;

/** The options of all four wrappers. */
export interface GateOptions<E extends Error = Error> {
  /** Called once for each failed call. If it throws or rejects, nothing changes. */
  onError?: (error: GateError<E>) => unknown;
  /** Zod's per-parse error map. It ranks below a schema's own messages, above the global map. */
  errorMap?: $ZodErrorMap;
  /** Return true to let an exception through, unreported. */
  rethrow?: (thrown: unknown) => boolean;
  /** Candidate schemas to try on live traffic. They never change a result. */
  dryRun?: {
    in?: GateSchemaType;
    out?: GateSchemaType;
    /** Called when a candidate refuses, or throws on, a value that the live schema accepted. */
    onMismatch: (error: GateError) => unknown;
  };
  /**
   * Stop at the first failing field or item.
   * @default false
   */
  failFast?: boolean;
  /**
   * `true` is your word that the schemas' callbacks are pure and synchronous, so that they can be
   * compiled too. `false` compiles nothing.
   * @default undefined, which compiles hot schemas that have no callbacks
   */
  compile?: boolean;
}

export type MaybePromise<T> = T | PromiseLike<T>;
