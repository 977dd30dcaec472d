import { expect, it } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { withGate } from '../../../src/index.js';
import { post } from '../../support/adapters.js';
import { identity } from '../../support/gates.js';

// The real hosts are tested in e2e/.

const Order = z.object({ id: z.int(), qty: z.int() });
const gate = withGate({ in: Order, out: Order }, identity);
const params = { id: '7', other: 'x' };

async function idWith(second: unknown, onRequest = {}, options = {}) {
  const request = Object.assign(post('{"id":1,"qty":2}'), onRequest);
  return (await (await toFetchHandler(gate, options)(request, second)).json()).id;
}

it.each<[string, unknown, object?]>([
  ['the second argument', { params }],
  ['a promise in the second argument', { params: Promise.resolve(params) }],
  ['the request', { port: 80 }, { params }],
  ["Hono's context", { req: { param: () => params } }],
])("lets the path's id in %s beat the body's", async (_place, second, onRequest) => {
  expect(await idWith(second, onRequest)).toBe(7);
  expect(await idWith(second, onRequest, { params: undefined })).toBe(7);
});

it.each([
  undefined,
  null,
  'text',
  {},
  { params: 'text' },
  { params: Promise.resolve() },
  { req: {} },
])('finds none in %o', async (second) => {
  expect(await idWith(second)).toBe(1);
});

it('uses only the `params` option if there is one', async () => {
  expect(await idWith({ params }, {}, { params: () => ({ id: '9' }) })).toBe(9);
  expect(await idWith({ params }, {}, { params: () => undefined })).toBe(1);
});
