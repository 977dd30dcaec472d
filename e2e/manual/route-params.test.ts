import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Router } from '@koa/router';
import { Elysia } from 'elysia';
import * as h3 from 'h3';
import * as h3Version2 from 'h3-2';
import { Hono } from 'hono';
import Koa from 'koa';
import { withGate } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { createStaticHandler } from 'react-router';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { identity } from '../support/awkward.js';
import { blocksOf, pastePage } from '../support/markdown.js';
import { NODE_24 } from '../support/node-24.js';
import { run } from '../support/processes.js';
import { listen } from '../support/servers.js';

// The hosts of docs/http.md, each with its own router, mounted as that page says.

const Order = z.object({ id: z.int(), qty: z.int() });
const gate = withGate({ in: Order, out: Order }, identity);
const handle = toFetchHandler(gate);
const PATH = '/orders/:id';

const init = {
  method: 'PUT',
  headers: { 'content-type': 'application/json' },
  body: '{"id": 2, "qty": 3}',
};
const request = (path = '/orders/1') => new Request(`http://localhost${path}`, init);

it.each<[string, () => Response | Promise<Response>]>([
  ['Hono', () => new Hono().put(PATH, (c) => handle(c.req.raw, c)).fetch(request())],
  [
    'h3 1',
    async () => {
      const app = h3.createApp().use(h3.createRouter().put(PATH, h3.fromWebHandler(handle)));
      return fetch(`${await listen(h3.toNodeListener(app))}/orders/1`, init);
    },
  ],
  ['h3 2', () => new h3Version2.H3().put(PATH, h3Version2.fromWebHandler(handle)).fetch(request())],
  [
    'React Router',
    () =>
      createStaticHandler([
        { path: PATH, action: (event) => handle(event.request, event) },
      ]).queryRoute(request()),
  ],
  [
    'Elysia',
    () =>
      new Elysia()
        .put(PATH, (event) => handle(event.request, event), { parse: 'none' })
        .handle(request()),
  ],
  [
    'Koa',
    async () => {
      const route = toNodeHandler(gate);
      const router = new Router().put(PATH, async (ctx) => {
        ctx.respond = false;
        await route(Object.assign(ctx.req, { params: ctx.params }), ctx.res);
      });
      return fetch(`${await listen(new Koa().use(router.routes()).callback())}/orders/1`, init);
    },
  ],
  [
    'a host that puts it in the query',
    () => {
      const params = ({ url }: Request) => Object.fromEntries(new URL(url).searchParams);
      return toFetchHandler(gate, { params })(request('/orders/1?id=1'));
    },
  ],
])("takes the path's id, and not the body's: %s", async (_name, ask) => {
  expect(await (await ask()).json()).toEqual({ id: 1, qty: 3 });
});

it('runs the Hono recipes on Hono 5', async () => {
  const { folder } = pastePage('docs/http.md');
  for (const { file, code } of blocksOf('docs/openapi.md')) {
    if (['hono-route.ts', 'set-price.ts'].includes(file)) writeFileSync(join(folder, file), code);
  }
  // A copy under its real name, so that the recipes need no change.
  const hono = join(folder, 'node_modules/hono');
  cpSync(join(import.meta.dirname, '../node_modules/hono5'), hono, { recursive: true });
  expect(JSON.parse(readFileSync(join(hono, 'package.json'), 'utf8')).version).toMatch(/^5\./);
  const validator = 'node_modules/@hono/zod-validator';
  cpSync(join(import.meta.dirname, '..', validator), join(folder, validator), { recursive: true });

  writeFileSync(
    join(folder, 'main.ts'),
    `import { Hono } from 'hono';
    import { app as withAdapter } from './hono.js';
    import { app as withOwnRoute } from './hono-route.js';

    const throwing = new Hono().put('/', () => Promise.reject(new Response(null, { status: 403 })));
    const headers = { 'content-type': 'application/json', authorization: 'Bearer demo' };
    const statuses = [];
    for (const [app, path, body] of [
      [withAdapter, '/orders/1', '{"id": 2, "qty": 1}'],
      [withAdapter, '/orders/2', '{"id": 1, "qty": 1}'],
      [withAdapter, '/orders/1', '{'],
      [withOwnRoute, '/prices/1', '{"price": 5}'],
      [withOwnRoute, '/prices/2', '{"price": 5}'],
      [withOwnRoute, '/prices/1', '{"price": "5"}'],
      [withOwnRoute, '/prices/1', '{'],
      [throwing, '/', '{}'],
    ]) {
      statuses.push((await app.request(path, { method: 'PUT', headers, body })).status);
    }
    console.log(JSON.stringify(statuses));`,
  );
  const statuses = JSON.parse(await run(NODE_24, ['--import', 'tsx', 'main.ts'], folder));
  expect(statuses).toEqual([200, 404, 400, 200, 404, 400, 400, 500]);
});
