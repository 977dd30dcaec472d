import fastify, { type FastifyReply } from 'fastify';
import { cancelOrder, getOrder, placeOrder } from '../orders/gates.js';
import { queryWithId, respond, type OrdersGate } from './controller.js';

type ById = { Params: { id: string } };

async function send(reply: FastifyReply, gate: OrdersGate, input: unknown) {
  const { status, headers, body } = await respond(gate, input, reply.request.headers.authorization);
  return reply.code(status).headers(headers).send(body);
}

await fastify()
  .post('/orders', ({ body }, reply) => send(reply, placeOrder, body))
  .get<ById>('/orders/:id', ({ url, params }, reply) =>
    send(reply, getOrder, queryWithId(url, params.id)),
  )
  .delete<ById>('/orders/:id', ({ params }, reply) => send(reply, cancelOrder, params.id))
  .listen({ port: Number(process.env.PORT ?? 3000), host: '127.0.0.1' });
console.log('listening');
