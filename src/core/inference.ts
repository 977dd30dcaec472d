import type { input, output } from 'zod/v4/core';
import type { GateSchemas } from './types.js';

// The wrappers infer the whole handler, not its return type. Otherwise TypeScript widens the
// literals that a handler with no parameters returns.

export type SyncHandler<S extends GateSchemas> = (
  input: output<S['in']>,
  ...rest: never[]
) => input<S['out']> | Error;

// Written out in full, because that keeps TypeScript's error messages short.
export type AsyncHandler<S extends GateSchemas, Rest extends unknown[] = never[]> = (
  input: output<S['in']>,
  ...rest: Rest
) =>
  input<S['out']> | Error | Promise<input<S['out']> | Error> | PromiseLike<input<S['out']> | Error>;

// The handler's contextual type. With a union of values and promises, TypeScript would widen the
// literal in `async () => 'ok'` to `string`.
export type AsyncHint<S extends GateSchemas, Rest extends unknown[] = never[]> = (
  input: output<S['in']>,
  ...rest: Rest
) => (input<S['out']> | Error) & Promise<input<S['out']> | Error>;

// Data with a `name` and a `message` is assignable to Error; only a real one declares `stack`.
// So a handler may return such data although it does not fit `out`, and only `out` itself refuses it.
type OnlyErrors<R> = R extends Error ? ('stack' extends keyof R ? R : never) : never;

export type ErrorsOf<H> = H extends (...args: never) => infer R
  ? unknown extends Awaited<R>
    ? Error
    : OnlyErrors<Awaited<R>>
  : never;

export type RestOf<H> = H extends (input: never, ...rest: infer Rest) => unknown ? Rest : never;
