import type { $ZodErrorMap, $ZodType, input, output } from 'zod/v4/core';
import type { MaybePromise } from './outcome.js';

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

/** A handler for `withGate` and `withGateFixedIn`, with `Rest` as its further arguments. */
export type GateHandler<
  In extends GateSchemaType,
  Out extends GateSchemaType,
  Rest extends unknown[] = [],
> = (input: GateHandlerInput<In>, ...rest: Rest) => GateHandlerResult<Out>;

/** A handler for `withGateAsync` and `withGateFixedInAsync`. */
export type GateHandlerAsync<
  In extends GateSchemaType,
  Out extends GateSchemaType,
  Rest extends unknown[] = [],
> = (input: GateHandlerInput<In>, ...rest: Rest) => GateHandlerAsyncResult<Out>;

/** The {@link GateHandler} for a pair of schemas. */
export type GateHandlerFromSchemas<
  S extends GateSchemas,
  Rest extends unknown[] = [],
> = GateHandler<S['in'], S['out'], Rest>;

/** The {@link GateHandlerAsync} for a pair of schemas. */
export type GateHandlerAsyncFromSchemas<
  S extends GateSchemas,
  Rest extends unknown[] = [],
> = GateHandlerAsync<S['in'], S['out'], Rest>;

/** The options that say how a gate's schemas parse. */
export interface ParseOptions {
  /** Zod's per-parse error map. It ranks below a schema's own messages, above the global map. */
  errorMap?: $ZodErrorMap;
  /**
   * Stop at the first failing field or item.
   * @default false
   */
  failFast?: boolean;
  /**
   * `true` is your word that the schemas' callbacks are pure and synchronous, and that Zod's
   * compiler gets these schemas right. `false` compiles nothing.
   * @default undefined, which compiles hot schemas that are plain
   */
  compile?: boolean;
}
