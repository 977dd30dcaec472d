import { expect, it } from 'vitest';
import * as z from 'zod';
import { toHttpResponse } from '../../src/adapters/http/index.js';
import { withGate } from '../../src/index.js';
import { raise } from '../support/gates.js';

// These errors have only the fields that are read. e2e/errors.test.ts uses the real libraries.

class H3Version1Error extends Error {
  static __h3_error__ = true;
}

const errorWith = (fields: object, error = new Error('Own')) => Object.assign(error, fields);
const HIDDEN = 'Something went wrong';
const CRASH = [500, HIDDEN];

function replyTo(handler: () => Error) {
  const result = withGate({ in: z.void(), out: z.void() }, handler)();
  const { status, body } = toHttpResponse(result, { onError() {} });
  return [status, JSON.parse(body!).detail];
}

it.each([
  [
    'a Boom 500 around a 401',
    errorWith({ status: 401, isBoom: true, output: { statusCode: 500, payload: {} } }),
    CRASH,
    CRASH,
  ],
  [
    'a Boom 400 with a new message',
    errorWith({ isBoom: true, output: { statusCode: 400, payload: { message: 'New' } } }),
    [400, 'New'],
    [400, 'New'],
  ],
  [
    'a Fastify 401',
    errorWith({ name: 'FastifyError', statusCode: 401 }),
    [401, 'Own'],
    [401, 'Own'],
  ],
  [
    'an h3 2 404',
    errorWith({ name: 'HTTPError', status: 404, unhandled: undefined }),
    [404, 'Own'],
    [404, 'Own'],
  ],
  ["another library's HTTPError", errorWith({ name: 'HTTPError', status: 404 }), CRASH, CRASH],
  [
    'an unhandled h3 1 error',
    errorWith({ statusCode: 401, unhandled: true }, new H3Version1Error('Own')),
    CRASH,
    CRASH,
  ],
  [
    'an unhandled h3 2 error',
    errorWith({ name: 'HTTPError', status: 401, unhandled: true }),
    CRASH,
    CRASH,
  ],
  [
    'an error that only has the fields of http-errors',
    errorWith({ status: 401, statusCode: 401, expose: true }),
    CRASH,
    CRASH,
  ],
  ["an SDK's error that has `getResponse`", errorWith({ getResponse() {} }), CRASH, CRASH],
  [
    "an h3 1 error with its cause's message",
    errorWith({ statusCode: 401 }, new H3Version1Error('Own', { cause: new Error('Own') })),
    CRASH,
    CRASH,
  ],
  [
    'an h3 2 error with the message of a plain object',
    errorWith({
      name: 'HTTPError',
      status: 400,
      unhandled: undefined,
      cause: { cause: { message: 'Own' } },
    }),
    CRASH,
    CRASH,
  ],
])('answers %s, returned and thrown', (_name, error, whenReturned, whenThrown) => {
  expect(replyTo(() => error)).toEqual(whenReturned);
  expect(replyTo(raise(error))).toEqual(whenThrown);
});
