import fastify from 'fastify';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as gates from '../orders/gates.ts';
import { context, creating, signed, withCookies } from './hooks.ts';

const app = fastify();

// Leaves each body unread, for its route to read: forms and signatures need that.
app.removeAllContentTypeParsers();
app.addContentTypeParser('*', (_request, _body, done) => done(null));

app.post('/sign-in', toNodeHandler(gates.signIn, { context, respond: withCookies }));
app.post('/orders', toNodeHandler(gates.createOrder, creating));
app.get('/orders', toNodeHandler(gates.listOrders, { context }));
app.get('/orders.csv', toNodeHandler(gates.exportOrders, { context }));
app.get('/orders/:id', toNodeHandler(gates.getOrder, { context }));
app.patch('/orders/:id', toNodeHandler(gates.labelOrder, { context }));
app.delete('/orders/:id', toNodeHandler(gates.cancelOrder, { context }));
app.post('/payments', toNodeHandler(gates.markPaid, { context, verify: signed }));

await app.listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' });
console.log('listening');
