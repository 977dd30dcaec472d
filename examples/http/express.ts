import express from 'express';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as api from '../orders/api.js';
import { admin, creating, signed, signedIn as context, withCookies } from './hooks.js';

const app = express();

// Before any body parser, which would consume the bytes that were signed.
app.post('/payments', toNodeHandler(api.markPaid, { verify: signed }));

// No route needs these, but an app that has them can keep them.
if (process.env.BODY_PARSERS) app.use(express.json(), express.urlencoded());

app.post('/sign-in', toNodeHandler(api.signIn, { respond: withCookies }));
app.post('/orders', toNodeHandler(api.createOrder, creating));
app.get('/orders', toNodeHandler(api.listOrders, { context }));
app.get('/orders.csv', toNodeHandler(api.exportOrders, { context: admin }));
app.get('/orders/:id', toNodeHandler(api.getOrder, { context }));
app.patch('/orders/:id', toNodeHandler(api.labelOrder, { context }));
app.delete('/orders/:id', toNodeHandler(api.cancelOrder, { context }));

app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => console.log('listening'));
