import type { $ZodErrorMap, $ZodType, input, output } from 'zod/v4/core';
import type { MaybePromise } from './promises.js';

/** Any schema from `zod` or `zod/mini`. */
export type GateSchemaType = $ZodType;

/** The schemas for a gate's input and output. */
export interface GateSchemas<
  In extends GateSchemaType = GateSchemaType,
  Out extends GateSchemaType = GateSchemaType,
> {
  in: In;
  out: Out;
}

/** What a handler receives: the parsed input. */
export type GateHandlerInput<In extends GateSchemaType> = output<In>;

/** What a handler returns: a value for `out` to parse, or an `Error` for an expected failure. */
export type GateHandlerResult<Out extends GateSchemaType> = input<Out> | Error;

/** A {@link GateHandlerResult}, or a promise of one. */
export type GateHandlerAsyncResult<Out extends GateSchemaType> = MaybePromise<
  GateHandlerResult<Out>
>;

/** A handler for `withGate` and `withGateFixedIn`. `Rest` is its arguments after the input. */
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

/** Which of a gate's two schemas is meant. */
export type Side = keyof GateSchemas;

export interface ParseOptions {
  /** Words Zod's messages for this gate. A schema's own messages override it. */
  errorMap?: $ZodErrorMap | undefined;
  /**
   * Report only the first field or item that fails. The default is `false`. On a server, a valid
   * value can then cost up to one more parse.
   */
  failFast?: boolean | undefined;
  /**
   * How many issues to collect in a large input. With `Infinity`, Zod parses the whole input and
   * collects them all, so use that only for input that you trust.
   * @default 1000
   */
  maxIssues?: number | undefined;
  /**
   * By default, a schema is compiled on its 100th parse: the parts of it that have no callback and
   * are known to compile correctly. `false` compiles nothing. `true` tries most other schemas too,
   * and exposes you to Zod's compiler bugs.
   */
  compile?: boolean | undefined;
}
