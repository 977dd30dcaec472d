import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { FieldError, unwrap, type GateResult } from '../../src/index.js';
import { toConsumer } from '../../src/adapters/queue/index.js';
import {
  anything,
  ApiError,
  crashed,
  nextRedirect,
  returned,
  untyped,
  type Untyped,
} from '../support/factory.js';
import { identity, raise } from '../support/gates.js';

type Place = (expose: (factory: Untyped) => Untyped, fail: () => never) => Promise<unknown>;

const PLACES: Record<string, Place> = {
  'the handler': (expose, fail) => expose(untyped())('a', anything, fail)(1),
  'an async handler': (expose, fail) => expose(untyped())('a', anything, async () => fail())(1),
  '`in`': (expose, fail) =>
    expose(untyped())('a', { ...anything, in: z.any().transform(fail) }, identity)(1),
  '`out`': (expose, fail) =>
    expose(untyped())('a', { ...anything, out: z.any().refine(async () => fail()) }, identity)(1),
  'an earlier `before`': (expose, fail) =>
    expose(untyped().before(fail))('a', anything, identity)(1),
  'a later `before`': (expose, fail) => expose(untyped()).before(fail)('a', anything, identity)(1),
  'an `around`': (expose, fail) => expose(untyped().around(fail))('a', anything, identity)(1),
  'an inner gate, with `unwrap`': (expose, fail) => {
    const inner = untyped()('inner', anything, fail);
    return expose(untyped())('a', anything, async () => unwrap(await inner(1)))(1);
  },
  "an adapter's `context`": async (expose, fail) => {
    const gate = expose(untyped())('a', anything, identity);
    const { error } = (await toConsumer(gate, { context: fail, onError() {} })(1)) as never;
    return { ok: false, error };
  },
};

class NotFound extends ApiError {}

it.each(Object.entries(PLACES))('applies to what is thrown in %s', async (_place, call) => {
  const resultFor = (thrown: Error) =>
    call((factory) => factory.expose(ApiError).expose(FieldError), raise(thrown));
  for (const error of [new ApiError(403), new NotFound(404), new FieldError('a', 'No')]) {
    expect(await resultFor(error)).toStrictEqual(returned(error));
  }
  const lookalike = Object.assign(new Error('Secret'), { name: 'ApiError', status: 404 });
  const withStatusCode = Object.assign(new FieldError('a', 'Secret'), { statusCode: 503 });
  for (const error of [new ApiError(500), withStatusCode, lookalike]) {
    expect(await resultFor(error)).toStrictEqual(crashed(error));
  }
});

it('applies to a subclass of RangeError in a schema, which is otherwise blamed on the data', async () => {
  class TooHigh extends RangeError {}
  const error = new TooHigh();
  const schemas = { ...anything, in: z.any().transform(raise(error)) };
  const resultOf = (factory: Untyped): Promise<GateResult<unknown>> =>
    factory('a', schemas, identity)(1);
  expect(await resultOf(untyped().expose(TooHigh))).toStrictEqual(returned(error));
  expect(await resultOf(untyped())).toMatchObject({ error: { kind: 'input' } });
});

it('does not apply to the cause of an exception', async () => {
  const error = new Error('Secret', { cause: new ApiError(404) });
  const gate = untyped().expose(ApiError)('a', anything, raise(error));
  expect(await gate(1)).toStrictEqual(crashed(error));
});

it('leaves a crash if the status cannot be read', async () => {
  const error = Object.defineProperty(new ApiError(404), 'status', { get: raise('broken') });
  const result = await untyped().expose(ApiError)('a', anything, raise(error))(1);
  expect(result).toMatchObject({ error: { thrown: true } });
});

it('lets control flow go first', async () => {
  const cause = nextRedirect();
  const error = Object.assign(new ApiError(401), { cause });
  await expect(untyped().expose(ApiError)('a', anything, raise(error))(1)).rejects.toBe(cause);
});

it.each([
  ...[Error, TypeError, RangeError, SyntaxError, AggregateError, DOMException],
  ...[WebAssembly.CompileError, runInNewContext('Error'), runInNewContext('TypeError')],
  ...[
    Object,
    Response,
    class NotAnError {
      id = 1;
    },
    () => true,
  ],
  ...[new ApiError(404), 'ApiError', undefined, [[ApiError]]],
])('throws a TypeError for %s', (value) => {
  expect(() => untyped().expose(ApiError, value)).toThrow(/^`expose` takes subclasses of Error/);
});

it('takes a class that is written as a function, or is from another realm', () => {
  function Old() {}
  Object.setPrototypeOf(Old.prototype, Error.prototype);
  const Foreign = runInNewContext('(class extends Error {})');
  expect(() => untyped().expose(Old, Foreign)).not.toThrow();
});
