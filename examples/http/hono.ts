import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { toFetchHandler } from 'r-gatekeeper/http';
import { authenticate, cancelOrder, getOrder, placeOrder } from '../orders/gates.js';

const context = (request: Request) => authenticate(request.headers.get('authorization'));

// Forms are safe to accept here: another site's form cannot send the bearer token.
const place = toFetchHandler(placeOrder, { context, accept: ['json', 'form'] });
const get = toFetchHandler(getOrder, {
  context,
  input: (query, _request, id: string) => Object.assign({}, query, { id }),
});
const cancel = toFetchHandler(cancelOrder, {
  context,
  input: (_query, _request, id: string) => id,
});

const app = new Hono()
  .post('/orders', (c) => place(c.req.raw))
  .get('/orders/:id', (c) => get(c.req.raw, c.req.param('id')))
  .delete('/orders/:id', (c) => cancel(c.req.raw, c.req.param('id')));

serve({ fetch: app.fetch, port: Number(process.env.PORT ?? 3000), hostname: '127.0.0.1' }, () =>
  console.log('listening'),
);
