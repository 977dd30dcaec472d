import { createHmac } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { runScript, startServer } from './support/processes.js';

const WEBHOOK_SECRET = 'shared secret';

describe.each([
  { name: 'express', env: {} },
  { name: 'express', env: { BODY_PARSERS: '1' } },
  { name: 'fastify', env: {} },
  { name: 'hono', env: {} },
])('$name $env', ({ name, env }) => {
  let server: Awaited<ReturnType<typeof startServer>>;
  const cookies: Record<string, string> = { nobody: '' };

  async function ask(
    method: string,
    path: string,
    { user = 'ann', body, headers = {} }: { user?: string; body?: unknown; headers?: object } = {},
  ) {
    const isForm = body instanceof FormData || body instanceof URLSearchParams;
    const response = await fetch(server.url + path, {
      method,
      body: isForm || typeof body === 'string' ? body : JSON.stringify(body),
      headers: {
        cookie: cookies[user],
        ...(body && !isForm ? { 'content-type': 'application/json' } : {}),
        ...headers,
      },
    });
    const text = await response.text();
    const type = response.headers.get('content-type')?.split(';')[0];
    return {
      status: response.status,
      type,
      body: type?.endsWith('json') ? JSON.parse(text) : text,
      headers: response.headers,
    };
  }
  const signIn = (name: string, password = 'tea') =>
    ask('POST', '/sign-in', { user: 'nobody', body: { name, password } });
  const order = (sku = 'tea', qty = 2, user = 'ann') =>
    ask('POST', '/orders', { user, body: { items: [{ sku, qty }] } });
  const pay = (body: string, secret = WEBHOOK_SECRET) =>
    ask('POST', '/payments', {
      body,
      headers: { 'x-signature': createHmac('sha256', secret).update(body).digest('hex') },
    });

  beforeAll(async () => {
    server = await startServer(`../examples/http/${name}.ts`, { ...env, WEBHOOK_SECRET });
    for (const user of ['ann', 'bob', 'cy', 'admin']) {
      const pairs = (await signIn(user)).headers.getSetCookie().map((line) => line.split(';')[0]);
      cookies[user] = pairs.join('; ');
    }
  });

  it('fails to start if its port is taken, and says so', async () => {
    const samePort = { ...env, WEBHOOK_SECRET, PORT: String(server.port) };
    expect(await runScript(`../examples/http/${name}.ts`, [], samePort)).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('EADDRINUSE'),
    });
  });

  it('signs in with two cookies, which hold a line break as text', async () => {
    const { body, headers } = await signIn('Zoë\r\nX: 1');
    expect(body).toEqual({ name: 'Zoë\r\nX: 1' });
    expect(headers.getSetCookie()).toEqual([
      expect.stringMatching(/^session=[\w-]{36}; .*HttpOnly/),
      expect.stringMatching(/^name=Zo%C3%AB%0D%0AX%3A%201; /),
    ]);
    const refused = await signIn('ann', 'gin');
    expect([refused.status, refused.body.code, refused.headers.getSetCookie()]).toEqual([
      401,
      'bad_password',
      [],
    ]);
  });

  it('makes, reads, changes and cancels an order by its numeric id', async () => {
    const made = await order();
    const { id } = made.body;
    expect(made).toMatchObject({ status: 201, type: 'application/json', body: { total: 900 } });
    const path = made.headers.get('location')!;
    expect(path).toBe(`/orders/${id}`);
    expect((await ask('GET', `${path}?id=999&utm=20%deal`)).body).toEqual({
      id,
      status: 'new',
      total: 900,
    });
    expect((await ask('GET', `${path}?withItems=true`)).body.items).toEqual([
      { sku: 'tea', qty: 2 },
    ]);
    expect((await ask('PATCH', path, { body: { id: 999, label: 'Gift' } })).body).toMatchObject({
      id,
      label: 'Gift',
    });
    expect((await ask('GET', path, { user: 'bob' })).status).toBe(404);
    expect(await ask('DELETE', path)).toMatchObject({ status: 204, body: '' });
    expect(await ask('GET', path)).toMatchObject({
      status: 404,
      type: 'application/problem+json',
      body: {
        title: 'Not Found',
        status: 404,
        detail: 'No such order',
        code: 'no_order',
        issues: [],
      },
    });
  });

  it('takes a signed webhook, filters a list, and sends a CSV', async () => {
    const [small, large] = [(await order('tea', 1, 'cy')).body, (await order('tea', 9, 'cy')).body];
    const payment = `{ "orderId" :\t${large.id} }`;
    expect((await pay(payment, 'another secret')).status).toBe(401);
    expect((await ask('POST', '/payments', { body: payment })).status).toBe(401);
    const list = async (query: string) =>
      (await ask('GET', `/orders${query}`, { user: 'cy' })).body.map(
        ({ id }: { id: number }) => id,
      );
    expect(await list('?status=paid')).toEqual([]);
    expect((await pay(payment)).status).toBe(204);
    expect(await list('?status=paid')).toEqual([large.id]);
    expect(await list('?status=paid&status=new&minTotal=')).toEqual([small.id, large.id]);
    expect(await list('?minTotal=1000')).toEqual([large.id]);

    const csv = await ask('GET', '/orders.csv?status=paid', { user: 'admin' });
    expect(csv).toMatchObject({
      status: 200,
      type: 'text/csv',
      body: `id,total\r\n${large.id},4050\r\n`,
    });
    expect(csv.headers.get('content-disposition')).toBe('attachment; filename="paid-orders.csv"');
  });

  it('refuses by session and by role before validation: 401 and 403', async () => {
    const stranger = await ask('POST', '/orders', { user: 'nobody', body: {} });
    expect([stranger.status, stranger.headers.get('www-authenticate')]).toEqual([401, 'Cookie']);
    expect(await ask('GET', '/orders.csv?status=x')).toMatchObject({
      status: 403,
      body: { code: 'not_admin' },
    });
    expect((await ask('GET', '/orders.csv?status=x', { user: 'admin' })).status).toBe(400);
  });

  it('names the bad field of a body, query or path: 400 and 422', async () => {
    const failure = (status: number, ...path: unknown[]) => ({
      status,
      body: { issues: [{ path }] },
    });
    expect(await order('tea', 0)).toMatchObject(failure(400, 'items', 0, 'qty'));
    expect(await ask('GET', '/orders/1?withItems=maybe')).toMatchObject(failure(400, 'withItems'));
    expect(await ask('GET', '/orders/one')).toMatchObject(failure(400, 'id'));
    expect(await order('gin')).toMatchObject(failure(422, 'items', 0, 'sku'));
  });

  it.each([
    [
      'a crash',
      'broken',
      /Handler threw: Price service unreachable \(gate "createOrder"\)\n +at .*prices/,
    ],
    ['a bad output', 'mispriced', /Invalid output: total: Too small/],
  ])('logs %s, and tells the client nothing: 500', async (_name, sku, logged) => {
    expect((await order(sku)).body).toEqual({
      title: 'Internal Server Error',
      status: 500,
      detail: 'Something went wrong',
      issues: [],
    });
    await expect.poll(server.errors).toMatch(logged);
  });

  it('refuses a form on a route that does not take one', async () => {
    const body = new URLSearchParams('name=a&password=tea');
    expect((await ask('POST', '/sign-in', { body })).status).toBe(415);
  });

  it('takes an empty body as no input, not as an empty object', async () => {
    const { body } = await ask('POST', '/orders', {
      headers: { 'content-type': 'application/json' },
    });
    expect(body.issues).toMatchObject([
      { path: [], message: expect.stringContaining('undefined') },
    ]);
  });

  it('takes a form, and a multipart upload', async () => {
    const fields = new URLSearchParams('items[0].sku=tea&items[0].qty=3');
    expect((await ask('POST', '/orders', { body: fields })).body).toMatchObject({ total: 1350 });
    const body = new FormData();
    for (const [key, text] of fields) body.set(key, text);
    body.set('label', new File(['Für Zoë'], 'label.txt'));
    const path = (await ask('POST', '/orders', { body })).headers.get('location')!;
    expect((await ask('GET', path)).body).toMatchObject({ total: 1350, label: 'Für Zoë' });
  });
});
