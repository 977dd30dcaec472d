import { expect, it } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { toPlainResult, unwrap, withGate, type GateResult } from '../../src/index.js';
import { captureLog, post } from '../support/adapters.js';
import { errorOf, failureOf, identity, raise } from '../support/gates.js';

const anything = { in: z.any(), out: z.any() };

function thrownBy(result: GateResult<unknown>) {
  try {
    unwrap(result);
  } catch (thrown) {
    return thrown as Error;
  }
  return expect.unreachable('expected an exception');
}

it('returns the data of a success', () => {
  expect(unwrap(withGate(anything, identity)(0))).toBe(0);
});

it("throws the handler's own error, whether it was returned or thrown", () => {
  const error = new RangeError('Ours');
  for (const handler of [() => error, raise(error)]) {
    expect(thrownBy(withGate(anything, handler)(1))).toBe(error);
  }
});

it('throws a 400 with a one-line message for invalid input', () => {
  const result = failureOf(z.record(z.string(), z.int('Not a count')), { 'a\nb': '' });
  const thrown = thrownBy(result);
  expect(thrown).toBeInstanceOf(Error);
  expect(thrown.message).toBe('Invalid input: a\\nb: Not a count');
  expect(thrown.cause).toBe(errorOf(result).error);
  expect({ ...thrown }).toEqual({
    name: 'GateInputError',
    issues: [{ path: ['a\nb'], code: 'invalid_type', message: 'Not a count' }],
    status: 400,
    statusCode: 400,
    expose: true,
  });
});

it('throws an error with no data and no status for invalid output', () => {
  const result = withGate({ in: z.any(), out: z.strictObject({}) }, identity)({ secret: 1 });
  const thrown = thrownBy(result);
  expect([{ ...thrown }, thrown.message]).toEqual([{ name: 'GateOutputError' }, 'Invalid output']);
  expect(thrown.cause).toBe(errorOf(result).error);
});

it('names the mistake if it gets a promise or a plain result', () => {
  const result = failureOf(z.never(), 1);
  for (const wrong of [Promise.resolve(result), toPlainResult(result)]) {
    expect(thrownBy(wrong as never).message).toContain("takes a gate's result");
  }
});

it("is a logged 500 when a gate's handler gives another gate invalid input", async () => {
  const log = captureLog();
  const outer = withGate(anything, () => unwrap(failureOf(z.object({ secret: z.int() }), {})));
  const response = await toFetchHandler(outer)(post('1'));
  expect([response.status, await response.text()]).toEqual([
    500,
    expect.not.stringContaining('secret'),
  ]);
  expect(log()).toContain('GateInputError: Invalid input: secret');
});

it('says that a plain result is one, and does not ask for `await`', () => {
  const result = failureOf(z.never(), 1);
  expect(thrownBy(toPlainResult(result) as never).message).toMatch(/plain result(?!.*await)/);
  expect(thrownBy(Promise.resolve(result) as never).message).toContain('`await`');
});

it("hides the status and issues of an inner gate's invalid input", () => {
  const inner = thrownBy(failureOf(z.enum(['secret']), ''));
  const thrown = thrownBy(withGate(anything, raise(inner))(1));
  expect([{ ...thrown }, thrown.message]).toEqual([{}, expect.not.stringContaining('secret')]);
  expect(thrown.cause).toBe(inner);
  // A handler that returns the error has chosen to pass it on.
  expect(thrownBy(withGate(anything, () => inner)(1))).toBe(inner);
});
