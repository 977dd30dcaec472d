import { vi } from 'vitest';
import * as z from 'zod';
import { createGateFactory, type GateResult } from '../../src/index.js';

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message = 'Told',
  ) {
    super(message);
  }
}

export const anything = { in: z.unknown(), out: z.unknown() };

/** A factory without types, as JavaScript sees it, so that a test can make any mistake. */
/* eslint-disable @typescript-eslint/no-explicit-any */
export interface Untyped {
  (...args: any[]): ((...args: any[]) => Promise<GateResult<unknown>>) & { schemas: any };
  expose(...classes: unknown[]): Untyped;
  before(...steps: ((call: any) => unknown)[]): Untyped;
  around(...steps: ((call: any) => unknown)[]): Untyped;
  onResult(...listeners: ((call: any) => unknown)[]): Untyped;
}
export const untyped = createGateFactory as (options?: unknown) => Untyped;

/** A gate whose handler is a spy that returns its context. */
export function spyGate(factory: Untyped, schemas: object = anything, options?: object) {
  const handler = vi.fn((_input: unknown, context: unknown): unknown => context);
  return { gate: factory('test', schemas, handler, options), handler };
}

export const returned = (error: unknown) => ({ ok: false, error: { kind: 'handler', error } });
export const crashed = (error: unknown) => ({
  ok: false,
  error: { kind: 'handler', error, thrown: true },
});

/** What `redirect()` throws in Next.js. */
export const nextRedirect = () =>
  Object.assign(new Error('NEXT_REDIRECT'), { digest: 'NEXT_REDIRECT;replace;/in;307;' });
