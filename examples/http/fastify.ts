import fastify from 'fastify';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as api from '../orders/api.js';
import { admin, creating, signed, signedIn as context, withCookies } from './hooks.js';

const app = fastify();

// Leaves each body unread, for its route to read: forms and signatures need that.
app.removeAllContentTypeParsers();
app.addContentTypeParser('*', (_request, _body, done) => done(null));

app.post('/sign-in', toNodeHandler(api.signIn, { respond: withCookies }));
app.post('/orders', toNodeHandler(api.createOrder, creating));
app.get('/orders', toNodeHandler(api.listOrders, { context }));
app.get('/orders.csv', toNodeHandler(api.exportOrders, { context: admin }));
app.get('/orders/:id', toNodeHandler(api.getOrder, { context }));
app.patch('/orders/:id', toNodeHandler(api.labelOrder, { context }));
app.delete('/orders/:id', toNodeHandler(api.cancelOrder, { context }));
app.post('/payments', toNodeHandler(api.markPaid, { verify: signed }));

await app.listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' });
console.log('listening');
