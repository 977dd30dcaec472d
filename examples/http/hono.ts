import { serve } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { toFetchHandler } from 'r-gatekeeper/http';
import * as gates from '../orders/gates.ts';
import { context, creating, signed, withCookies } from './hooks.ts';

// The adapter finds the route parameters in `c`.
const route = (handle: (request: Request, c: Context) => Promise<Response>) => (c: Context) =>
  handle(c.req.raw, c);

const app = new Hono();

app.post('/sign-in', route(toFetchHandler(gates.signIn, { context, respond: withCookies })));
app.post('/orders', route(toFetchHandler(gates.createOrder, creating)));
app.get('/orders', route(toFetchHandler(gates.listOrders, { context })));
app.get('/orders.csv', route(toFetchHandler(gates.exportOrders, { context })));
app.get('/orders/:id', route(toFetchHandler(gates.getOrder, { context })));
app.patch('/orders/:id', route(toFetchHandler(gates.labelOrder, { context })));
app.delete('/orders/:id', route(toFetchHandler(gates.cancelOrder, { context })));
app.post('/payments', route(toFetchHandler(gates.markPaid, { context, verify: signed })));

serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' }, () =>
  console.log('listening'),
);
