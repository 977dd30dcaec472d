import { serve } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { toFetchHandler } from 'r-gatekeeper/http';
import * as api from '../orders/api.js';
import { admin, creating, signed, signedIn as context, withCookies } from './hooks.js';

const route = (handle: (request: Request, c: Context) => Promise<Response>) => (c: Context) =>
  handle(c.req.raw, c);
const params = (_request: Request, c: Context) => c.req.param();

const app = new Hono();

app.post('/sign-in', route(toFetchHandler(api.signIn, { respond: withCookies })));
app.post('/orders', route(toFetchHandler(api.createOrder, creating)));
app.get('/orders', route(toFetchHandler(api.listOrders, { context })));
app.get('/orders.csv', route(toFetchHandler(api.exportOrders, { context: admin })));
app.get('/orders/:id', route(toFetchHandler(api.getOrder, { context, params })));
app.patch('/orders/:id', route(toFetchHandler(api.labelOrder, { context, params })));
app.delete('/orders/:id', route(toFetchHandler(api.cancelOrder, { context, params })));
app.post('/payments', route(toFetchHandler(api.markPaid, { verify: signed })));

serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' }, () =>
  console.log('listening'),
);
