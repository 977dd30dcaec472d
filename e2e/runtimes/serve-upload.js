// serve-upload.js <port>
// Serves the upload route with the runtime's own server.
import { createServer } from 'node:http';
import process from 'node:process';
import { fetchHandler, nodeHandler } from './upload.js';

const { Bun, Deno } = globalThis;
const port = Number(process.argv[2]);
const hostname = '127.0.0.1';
const announce = () => console.log('listening');

if (Bun) {
  Bun.serve({ port, hostname, fetch: fetchHandler });
  announce();
} else if (Deno) {
  Deno.serve({ port, hostname, onListen: announce }, fetchHandler);
} else {
  createServer(nodeHandler).listen(port, hostname, announce);
}
