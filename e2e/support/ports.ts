import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

// A program may take seconds to start listening. Until then, a port from `listen(0)` could go to any
// other socket. These are below the ports that Linux, macOS and Windows assign by themselves.
const FIRST_PORT = 20_000;
const PORT_COUNT = 10_000;

// With a random start, two test runs on one machine are unlikely to choose the same port.
let offset = randomInt(PORT_COUNT);

/** A port for a program that is about to start. Each call gives a different one. */
export async function freePort() {
  for (let tries = 0; tries < PORT_COUNT; tries++) {
    offset = (offset + 1) % PORT_COUNT;
    const port = FIRST_PORT + offset;
    if (await isFree(port)) return port;
  }
  throw new Error(`All ${PORT_COUNT} ports from ${FIRST_PORT} are in use`);
}

async function isFree(port: number) {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') return false;
    throw error;
  }
  await once(server.close(), 'close');
  return true;
}
