import { zValidator } from '@hono/zod-validator';
import { os } from '@orpc/server';
import { RPCHandler } from '@orpc/server/fetch';
import { Hono } from 'hono';
import { toFetchHandler } from 'r-gatekeeper/http';
import { asyncGate } from './contenders.js';
import { atLeast, CHECK_ONLY, figure, printTable, race } from './measure.js';
import { post } from './requests.js';
import { handler, orderOf, orderSchema } from './workloads.js';

const schemas = { in: orderSchema(), out: orderSchema() };
const body = JSON.stringify(orderOf(20));
const rpcBody = `{"json":${body}}`;

const ours = toFetchHandler(asyncGate(schemas));
const oursInHono = new Hono().post('/orders', (c) => ours(c.req.raw));
const hono = new Hono().post('/orders', zValidator('json', schemas.in), (c) =>
  c.json(handler(c.req.valid('json'))),
);
const orpc = new RPCHandler({
  orders: os.input(schemas.in).handler(({ input }) => handler(input)),
});

const read = async (responding) => (await responding).text();
const times = await race(
  {
    toFetchHandler: () => read(ours(post(body))),
    'toFetchHandler inside Hono': () => read(oursInHono.fetch(post(body))),
    'Hono with @hono/zod-validator': () => read(hono.fetch(post(body))),
    "oRPC's RPCHandler": () => read(orpc.handle(post(rpcBody)).then(({ response }) => response)),
  },
  (text) => JSON.parse(text).json ?? JSON.parse(text),
);

if (!CHECK_ONLY) {
  printTable(
    ['order workload', 'requests a second', 'toFetchHandler is faster by'],
    Object.entries(times).map(([name, time]) => [
      name,
      figure(1e6 / time),
      name.startsWith('toFetchHandler') ? '' : atLeast(time / times.toFetchHandler, 1),
    ]),
  );
}
