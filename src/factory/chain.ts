import type { AroundCall, BeforeCall, EndedCall, ErrorClass, FactoryOptions } from './types.js';

/** What a factory's methods have added. */
export interface Chain {
  readonly defaults: FactoryOptions;
  readonly steps: readonly Step[];
  readonly exposed: readonly ErrorClass[];
  readonly listeners: readonly ResultListener[];
}

export type Step = { before: BeforeStep } | { around: AroundStep };

export type BeforeStep = (call: BeforeCall<object>) => unknown;
export type AroundStep = (call: AroundCall<object>) => unknown;
export type ResultListener = (call: EndedCall<object>) => unknown;
export type Handler = (input: unknown, context: object) => unknown;
