import { getRequestListener } from '@hono/node-server';
import createError from 'http-errors';
import { FieldError, PublicError, unwrap, withGate } from 'r-gatekeeper';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';
import { listen } from '../support/servers.js';

// The routes of docs/http.md and docs/openapi.md that call a gate themselves.

const { load } = writeBlocks();
const logged = captureConsole();

const { prices } = await load('openapi', 'set-price');
const save = vi.spyOn(prices, 'save');
afterEach(() => void save.mockReset());

const listeners = {
  hono: async (app: { fetch: never }) =>
    getRequestListener(app.fetch, { overrideGlobalObjects: false }),
  async fastify(app: { ready(): Promise<void>; routing: never }) {
    await app.ready();
    return app.routing;
  },
};

describe.each([
  ['Hono', 'hono-route', listeners.hono],
  ['@fastify/swagger', 'fastify', listeners.fastify],
  ['@hono/zod-openapi', 'hono', listeners.hono],
])('%s', (name, file, toListener) => {
  async function put(path = '1', body = '{"price": 5}', change: Record<string, unknown> = {}) {
    const url = await listen(await toListener((await load('openapi', file)).app as never));
    const all = { 'content-type': 'application/json', 'x-shop': 'tea', ...change };
    const headers = Object.entries(all).filter(([, value]) => value);
    // With bytes, `fetch` adds no content type of its own.
    return fetch(`${url}/prices/${path}`, { method: 'PUT', headers, body: Buffer.from(body) });
  }
  async function ask(...args: Parameters<typeof put>) {
    const response = await put(...args);
    return [response.status, await response.json()];
  }

  it('applies a transform once, and reads the query', async () => {
    expect(await ask()).toEqual([200, { cents: 500, currency: 'USD' }]);
    expect(await ask('1?currency=EUR')).toEqual([200, { cents: 500, currency: 'EUR' }]);
  });

  it('sends only the fields of `out`', async () => {
    save.mockResolvedValue({ cents: 1, currency: 'USD', margin: 'secret' });
    expect(await ask()).toEqual([200, { cents: 1, currency: 'USD' }]);
  });

  it.each([
    ['1', '{"price": "5"}', ['body', 'price']],
    ['one', '{"price": 5}', ['params', 'id']],
    ['1?currency=EUR&currency=NOK', '{"price": 5}', ['query', 'currency']],
  ])("sends the issues of %s %s in the app's format", async (target, body, path) => {
    expect(await ask(target, body)).toEqual([
      400,
      { message: 'Invalid input', issues: [expect.objectContaining({ path })] },
    ]);
    expect(save).not.toHaveBeenCalled();
  });

  it('sends a PublicError, returned or thrown', async () => {
    expect(await ask('2', '{"id": 1, "price": 5}')).toEqual([
      404,
      { message: 'No such product', issues: [] },
    ]);
    save.mockRejectedValue(new PublicError('Locked', { status: 409, code: 'locked' }));
    expect(await ask()).toEqual([409, { message: 'Locked', code: 'locked', issues: [] }]);
    save.mockRejectedValue(new PublicError('No', { issues: [{ path: ['a'], message: 'Bad' }] }));
    expect(await ask()).toEqual([
      422,
      { message: 'No', issues: [{ path: ['a'], code: 'custom', message: 'Bad' }] },
    ]);
    expect(logged()).toBe('');
  });

  it('keeps the status of a returned 503, and hides its message', async () => {
    save.mockResolvedValue(new PublicError('secret', { status: 503, code: 'secret' }));
    expect(await ask()).toEqual([503, { message: 'Something went wrong' }]);
  });

  it('sends the issue of a FieldError', async () => {
    save.mockResolvedValue(new FieldError(['body', 'price'], 'Too low'));
    expect(await ask()).toMatchObject([
      422,
      { issues: [{ path: ['body', 'price'], message: 'Too low' }] },
    ]);
  });

  it('sends the status, code and headers of another returned error', async () => {
    save.mockResolvedValue(
      createError(429, 'Wait', { code: 'busy', headers: { 'Retry-After': 9 } }),
    );
    const response = await put();
    expect([response.status, await response.json()]).toEqual([
      429,
      { message: 'Wait', code: 'busy', issues: [] },
    ]);
    expect(response.headers.get('retry-after')).toBe('9');
    expect(response.headers.get('content-type')).toMatch(/^application\/json/);
  });

  const inner = withGate({ in: z.int('secret'), out: z.int() }, (value) => value);
  const fromSdk = Object.assign(new Error('secret'), { status: 401, statusCode: 401, code: 7 });

  it.each([
    ['a crash', () => Promise.reject(new Error('secret')), 'secret'],
    ["an SDK's 401", () => Promise.reject(fromSdk), 'secret'],
    ["an SDK's 401 that is returned", async () => fromSdk, 'secret'],
    ['a returned ZodError', async () => z.int('secret').safeParse('').error, 'secret'],
    [
      "the app's own 500",
      () => Promise.reject(new PublicError('secret', { status: 500 })),
      'secret',
    ],
    ['invalid output', async () => ({ cents: 'secret' }), 'Invalid output'],
    ["an inner gate's invalid input", async () => unwrap(inner('x')), 'GateInputError'],
  ])('logs and hides %s', async (_case, fail, log) => {
    save.mockImplementation(fail);
    expect(await ask()).toEqual([500, { message: 'Something went wrong' }]);
    expect(logged()).toContain(log);
    expect(console.error).toHaveBeenCalledOnce();
  });

  it('refuses a body that is malformed, empty, too large or of another type', async () => {
    expect((await put('1', '{')).status).toBe(400);
    expect((await put('1', '')).status).toBe(400);
    expect((await put('1', `{"price": 5}${' '.repeat(100_000)}`)).status).toBe(413);
    for (const type of ['application/xml', undefined]) {
      expect((await put('1', undefined, { 'content-type': type })).status).toBe(415);
    }
    expect([400, 415]).toContain(
      (await put('1', undefined, { 'content-type': 'text/plain' })).status,
    );
    expect(save).not.toHaveBeenCalled();
    expect(logged()).toBe('');
  });

  if (name === 'Hono') return;

  it('still checks the declared headers', async () => {
    const response = await put('1', undefined, { 'x-shop': undefined });
    expect([response.status, await response.text()]).toEqual([
      400,
      expect.stringContaining('x-shop'),
    ]);
    expect(save).not.toHaveBeenCalled();
  });
});

describe('Express', async () => {
  const { app } = await load('http', 'express-route');
  const { owners } = await load('http', 'orders');

  async function ask(id: string, body = '{"qty": 1}', change = {}) {
    const headers = { 'content-type': 'application/json', authorization: 'Bearer demo', ...change };
    const response = await fetch(`${await listen(app)}/orders/${id}`, {
      method: 'PUT',
      headers,
      body,
    });
    return [response.status, await response.json()];
  }

  it('takes the id from the path, and the user from the session', async () => {
    expect(await ask('1', '{"id": 2, "qty": 1}')).toEqual([200, { by: 'ada' }]);
    expect(await ask('2', '{"id": 1, "qty": 1}')).toEqual([
      404,
      { message: 'No such order', issues: [] },
    ]);
    expect(await ask('1', undefined, { authorization: '' })).toEqual([
      401,
      { message: 'Sign in', issues: [] },
    ]);
  });

  it.each([
    ['one', '{"qty": 1}', 'id'],
    ['1', '{"qty": "1"}', 'qty'],
    ['1', '[]', 'qty'],
    ['1', '', 'qty'],
  ])("sends the issues of %s %s in the app's format", async (id, body, field) => {
    expect(await ask(id, body)).toEqual([
      400,
      { message: 'Invalid input', issues: [expect.objectContaining({ path: [field] })] },
    ]);
  });

  it('refuses a body that is malformed, too large or of another type', async () => {
    expect((await ask('1', '{'))[0]).toBe(400);
    expect((await ask('1', `{"qty": 1}${' '.repeat(100_000)}`))[0]).toBe(413);
    expect((await ask('1', undefined, { 'content-type': 'text/plain' }))[0]).toBe(400);
    expect(logged()).toBe('');
  });

  it('logs and hides a crash', async () => {
    const get = vi.spyOn(owners, 'get').mockImplementation(() => {
      throw Object.assign(new Error('secret'), { statusCode: 401 });
    });
    onTestFinished(() => get.mockRestore());
    expect(await ask('1')).toEqual([500, { message: 'Something went wrong' }]);
    expect(logged()).toContain('secret');
  });
});
