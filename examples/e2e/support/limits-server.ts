import { createServer } from 'node:http';
import { serve } from '@hono/node-server';
import express from 'express';
import fastify from 'fastify';
import { withGate, type GateError } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import * as z from 'zod';

const echo = (schema: z.ZodType) => withGate({ in: schema, out: z.unknown() }, (input) => input);
const give = (make: () => unknown) => withGate({ in: z.void(), out: z.unknown() }, make);

let made = 0;
let isStopped = false;
async function* endless() {
  [made, isStopped] = [0, false];
  try {
    // 512 MiB, which is far more than the sockets between here and a client can hold.
    while (made++ < 8192) yield new Uint8Array(65_536);
  } finally {
    isStopped = true;
  }
}

const Row = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()])));
const gates = {
  '/json': echo(z.json()),
  '/rows': echo(z.array(Row)),
  '/record': echo(z.record(z.string(), Row)),
  '/refined': echo(z.array(Row.refine(() => true))),
  '/checks': echo(
    z.array(z.string().min(3).regex(/a/).includes('b').startsWith('c').endsWith('d')),
  ),
  '/stream': give(endless),
  '/stream-state': give(() => ({ made, isStopped })),
  '/file': give(() => new File(['hi'], 'a\r\nX-Forged: 1.txt')),
  '/header': give(() =>
    Object.assign(new Error('Slow down'), {
      status: 429,
      headers: { 'Retry-After': '1\r\nX-Forged: 1' },
    }),
  ),
};
const options = {
  accept: ['json', 'form'] as const,
  onError: (failure: GateError) =>
    console.log(
      `${'thrown' in failure ? 'crash' : failure.kind}: ${(failure.error.cause as Error | undefined)?.message}`,
    ),
};

const [port, host] = [Number(process.env.PORT), '127.0.0.1'];
const ready = () => console.log('listening');
const routes = Object.entries(gates).map(
  ([path, gate]) => [path, toNodeHandler(gate, options)] as const,
);

if (process.env.SERVER === 'express') {
  const app = express();
  for (const [path, handler] of routes) app.all(path, handler);
  app.listen(port, host, ready);
} else if (process.env.SERVER === 'fastify') {
  const app = fastify();
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _body, done) => done(null));
  for (const [path, handler] of routes) app.all(path, handler);
  app.listen({ port, host }, ready);
} else if (process.env.SERVER === 'node:http') {
  const handlers = new Map(routes);
  createServer((request, response) =>
    handlers.get(request.url!.split('?')[0])!(request, response),
  ).listen(port, host, ready);
} else {
  const handlers = new Map(
    Object.entries(gates).map(([path, gate]) => [path, toFetchHandler(gate, options)]),
  );
  const fetch = (request: Request) => handlers.get(new URL(request.url).pathname)!(request);
  serve({ fetch, port, hostname: host }, ready);
}
