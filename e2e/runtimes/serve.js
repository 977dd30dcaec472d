// serve.js <a route's file> <port>
// Serves the route with the runtime's own server.
import { createServer } from 'node:http';
import process from 'node:process';

const { fetchHandler, nodeHandler } = await import(`./${process.argv[2]}`);
const { Bun, Deno } = globalThis;
const port = Number(process.argv[3]);
const hostname = '127.0.0.1';
const announce = () => console.log('listening');

if (Bun) {
  Bun.serve({ port, hostname, fetch: fetchHandler });
  announce();
} else if (Deno) {
  Deno.serve({ port, hostname, onListen: announce }, fetchHandler);
} else {
  const { getRequestListener } = await import('@hono/node-server');
  const viaFetch = getRequestListener(fetchHandler, { overrideGlobalObjects: false });
  const route = (request, response) =>
    (request.url.startsWith('/fetch') ? viaFetch : nodeHandler)(request, response);
  createServer(route).listen(port, hostname, announce);
}
