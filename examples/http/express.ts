import express, { type Response } from 'express';
import { cancelOrder, getOrder, placeOrder } from '../orders/gates.js';
import { queryWithId, respond, type OrdersGate } from './controller.js';

async function send(res: Response, gate: OrdersGate, input: unknown) {
  const { status, headers, body } = await respond(gate, input, res.req.headers.authorization);
  res.writeHead(status, headers).end(body);
}

express()
  // Otherwise Express answers a body that it cannot parse with a stack trace.
  .set('env', 'production')
  .use(express.json())
  .post('/orders', (req, res) => send(res, placeOrder, req.body))
  .get('/orders/:id', (req, res) => send(res, getOrder, queryWithId(req.url, req.params.id)))
  .delete('/orders/:id', (req, res) => send(res, cancelOrder, req.params.id))
  .listen(Number(process.env.PORT ?? 3000), '127.0.0.1', () => console.log('listening'));
