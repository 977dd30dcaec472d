import { Stream } from 'node:stream';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { withGate } from '../../../src/index.js';
import { captureLog } from '../../support/adapters.js';

const send = (data: unknown) =>
  toFetchHandler(withGate({ in: z.unknown(), out: z.unknown() }, () => data))(
    new Request('http://localhost'),
  );
const inheriting = (prototype: object) => Object.assign(Object.create(prototype), { days: 1 });

it('sends an object whose prototype has enumerable methods', async () => {
  const reply = await send({ wait: inheriting({ toPostgres() {} }) });
  expect(await reply.text()).toBe('{"wait":{"days":1}}');
});

it.each([
  [inheriting({ tags: new Set(['a']) }), 'tags'],
  [{ format() {} }, 'format holds a function'],
])('still refuses inherited data and own functions that JSON would lose: %#', async (wait, why) => {
  const log = captureLog();
  expect((await send({ wait })).status).toBe(500);
  expect(log()).toContain(why);
});

it('refuses an old-style stream, although its methods are inherited', async () => {
  const log = captureLog();
  expect((await send(new Stream())).status).toBe(500);
  expect(log()).toContain('pipe holds a function');
});

it('sends an object of a class that has a `pipe` method', async () => {
  class Money {
    cents = 5;
    pipe() {}
  }
  expect(await (await send(new Money())).text()).toBe('{"cents":5}');
});
