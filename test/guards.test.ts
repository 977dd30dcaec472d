import { expect, it } from 'vitest';
import * as z from 'zod';
import * as gatekeeper from '../src/index.js';
import { errorOf, raise } from './support/gates.js';

const outcomes = [() => 1, () => NaN, () => new Error(), raise('boom')];
const gate = gatekeeper.withGate({ in: z.number(), out: z.number() }, (n) => outcomes[n]!());
const results = [gate(0), gate('x'), gate(1), gate(2), gate(3)];

it('tells success from failure', () => {
  expect(results.map(gatekeeper.isGateResultOk)).toEqual([true, false, false, false, false]);
  expect(results.map(gatekeeper.isGateResultError)).toEqual([false, true, true, true, true]);
});

it('tells the three kinds of error apart', () => {
  const errors = results.slice(1).map(errorOf);
  expect(errors.map(gatekeeper.isGateInputError)).toEqual([true, false, false, false]);
  expect(errors.map(gatekeeper.isGateOutputError)).toEqual([false, true, false, false]);
  expect(errors.map(gatekeeper.isGateHandlerError)).toEqual([false, false, true, true]);
});
