// One contender of servers.js, in a process of its own. It tells its parent its port.
import express from 'express';
import fastify from 'fastify';
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod';
import { toNodeHandler } from 'r-gatekeeper/http';
import { asyncGate, handWritten } from './contenders.js';
import { handler, orderSchema } from './workloads.js';

const schemas = { in: orderSchema(), out: orderSchema() };
const host = '127.0.0.1';

const onExpress = (...handlers) =>
  new Promise((resolve) => {
    const server = express()
      .post('/orders', ...handlers)
      .listen(0, host, () => resolve(server));
  });

async function onFastify(app) {
  await app.listen({ port: 0, host });
  return app.server;
}

const SERVERS = {
  'Express with toNodeHandler': () => onExpress(toNodeHandler(asyncGate(schemas))),
  'Express with express.json() and checks by hand'() {
    const check = handWritten(schemas);
    return onExpress(express.json(), (request, response) => {
      const result = check(request.body);
      if (result.ok) response.json(result.data);
      else response.status(400).json(result.error.error.issues);
    });
  },
  'Fastify with toNodeHandler': () =>
    onFastify(fastify().post('/orders', toNodeHandler(asyncGate(schemas)))),
  'Fastify with fastify-type-provider-zod'() {
    const app = fastify()
      .setValidatorCompiler(validatorCompiler)
      .setSerializerCompiler(serializerCompiler);
    const schema = { body: schemas.in, response: { 200: schemas.out } };
    return onFastify(app.post('/orders', { schema }, async (request) => handler(request.body)));
  },
};

process.on('disconnect', () => process.exit());
process.send((await SERVERS[process.argv[2]]()).address().port);
