import { beforeAll, describe, expect, it } from 'vitest';
import { startServer } from './support/processes.js';

describe.each(['express', 'fastify', 'hono'])('%s', (name) => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer(`http/${name}.ts`);
  });

  async function ask(path: string, init: RequestInit = {}) {
    const response = await fetch(server.url + path, {
      ...init,
      headers: { authorization: 'Bearer ann', ...init.headers },
    });
    const text = await response.text();
    const type = response.headers.get('content-type')?.split(';')[0];
    return {
      status: response.status,
      type,
      body: type?.endsWith('json') ? JSON.parse(text) : text,
    };
  }
  const post = (body: BodyInit, headers = {}) =>
    ask('/orders', {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json', ...headers },
    });
  const order = (id: string, sku = 'tea', qty = 2) => JSON.stringify({ id, items: [{ sku, qty }] });

  it('places, reads and cancels an order: 200, 204 and 404', async () => {
    expect(await post(order('a'))).toEqual({
      status: 200,
      type: 'application/json',
      body: { id: 'a', total: 900 },
    });
    expect((await ask('/orders/a?withItems=false&id=b')).body).toEqual({ id: 'a', total: 900 });
    expect((await ask('/orders/a?withItems=true')).body.items).toEqual([{ sku: 'tea', qty: 2 }]);
    expect((await ask('/orders/a', { headers: { authorization: 'Bearer bob' } })).status).toBe(404);
    expect(await ask('/orders/a', { method: 'DELETE' })).toEqual({ status: 204, body: '' });
    expect(await ask('/orders/a')).toEqual({
      status: 404,
      type: 'application/problem+json',
      body: { title: 'Not Found', status: 404, detail: 'No such order', issues: [] },
    });
  });

  it('names the bad field of a body or query: 400 and 422', async () => {
    const failure = (status: number, ...path: unknown[]) => ({
      status,
      body: { issues: [{ path }] },
    });
    expect(await post(order('b', 'tea', 0))).toMatchObject(failure(400, 'items', 0, 'qty'));
    expect(await ask('/orders/b?withItems=maybe')).toMatchObject(failure(400, 'withItems'));
    expect(await post(order('b', 'gin'))).toMatchObject(failure(422, 'items', 0, 'sku'));
  });

  it('answers malformed JSON with 400 and no stack', async () => {
    const { status, body } = await post('{');
    expect(status).toBe(400);
    expect(JSON.stringify(body)).not.toContain('node_modules');
  });

  it('refuses a stranger before validation: 401', async () => {
    expect(await post('{}', { authorization: '' })).toMatchObject({
      status: 401,
      body: { detail: 'Send a bearer token' },
    });
  });

  it.each([
    ['a crash', 'broken', /Handler threw: Price service unreachable\n +at .*prices/],
    ['a bad output', 'mispriced', /Invalid output: total: Too small/],
  ])('logs %s, and tells the client nothing: 500', async (_name, sku, logged) => {
    expect(await post(order('c', sku))).toEqual({
      status: 500,
      type: 'application/problem+json',
      body: {
        title: 'Internal Server Error',
        status: 500,
        detail: 'Something went wrong',
        issues: [],
      },
    });
    await expect.poll(server.errors).toMatch(logged);
  });

  if (name !== 'hono') return;

  it('refuses a large or foreign body: 413 and 415', async () => {
    expect((await post(' '.repeat(2 ** 20 + 1))).status).toBe(413);
    expect((await post(order('d'), { 'content-type': 'text/plain' })).status).toBe(415);
  });

  it('takes a multipart upload', async () => {
    const body = new FormData();
    body.set('id', 'e');
    body.set('items[0].sku', 'tea');
    body.set('items[0].qty', '3');
    body.set('label', new File(['Für Zoë'], 'label.txt'));
    expect((await ask('/orders', { method: 'POST', body })).status).toBe(200);
    expect((await ask('/orders/e')).body).toEqual({ id: 'e', total: 1350, label: 'Für Zoë' });
  });
});
