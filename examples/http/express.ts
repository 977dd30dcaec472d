import express from 'express';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as gates from '../orders/gates.ts';
import { context, creating, signed, withCookies } from './hooks.ts';

const app = express();

// Before any body parser, which would consume the bytes that were signed.
app.post('/payments', toNodeHandler(gates.markPaid, { context, verify: signed }));

// No route needs these, but an app that has them can keep them.
if (process.env.BODY_PARSERS) app.use(express.json(), express.urlencoded());

app.post('/sign-in', toNodeHandler(gates.signIn, { context, respond: withCookies }));
app.post('/orders', toNodeHandler(gates.createOrder, creating));
app.get('/orders', toNodeHandler(gates.listOrders, { context }));
app.get('/orders.csv', toNodeHandler(gates.exportOrders, { context }));
app.get('/orders/:id', toNodeHandler(gates.getOrder, { context }));
app.patch('/orders/:id', toNodeHandler(gates.labelOrder, { context }));
app.delete('/orders/:id', toNodeHandler(gates.cancelOrder, { context }));

app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log('listening');
});
