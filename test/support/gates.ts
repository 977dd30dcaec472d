import { expect } from 'vitest';
import * as z from 'zod';
import {
  withGate,
  withGateAsync,
  withGateFixedIn,
  withGateFixedInAsync,
  type GateOptions,
  type GateResult,
  type GateSchemas,
} from '../../src/index.js';

type Wrap = (
  schemas: GateSchemas,
  handler: (input: never, ...rest: never[]) => unknown,
  options?: GateOptions,
) => (input: unknown, ...rest: unknown[]) => GateResult<unknown> | Promise<GateResult<unknown>>;

export const wrappers = Object.entries({
  withGate,
  withGateFixedIn,
  withGateAsync,
  withGateFixedInAsync,
}).map(([name, wrap]) => ({ name, wrap: wrap as Wrap, isAsync: name.endsWith('Async') }));

export const identity = <T>(value: T) => value;

export const raise = (thrown: unknown) => (): never => {
  throw thrown;
};

export function errorOf(result: GateResult<unknown>) {
  if (result.ok) return expect.unreachable('expected a failure');
  return result.error;
}

export function issuesOf(result: GateResult<unknown>) {
  const error = errorOf(result);
  if (error.kind === 'handler') throw error.error;
  return error.error.issues;
}

export const pathsOf = (result: GateResult<unknown>) => issuesOf(result).map(({ path }) => path);

/** The rejections that nothing handled while `action` ran, or soon after. */
export async function unhandledDuring(action: () => unknown) {
  const reasons: unknown[] = [];
  const vitests = process.listeners('unhandledRejection');
  process.removeAllListeners('unhandledRejection');
  process.on('unhandledRejection', (reason) => reasons.push(reason));
  try {
    await action();
    await new Promise((resolve) => setTimeout(resolve, 30));
  } finally {
    process.removeAllListeners('unhandledRejection');
    for (const listener of vitests) process.on('unhandledRejection', listener);
  }
  return reasons;
}

/** The result of giving a value to a gate with this `in`. */
export const failureOf = (schema: z.core.$ZodType, value: unknown, options?: GateOptions) =>
  withGate({ in: schema, out: z.unknown() }, identity, options)(value);
