import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from './support/ports.js';

const LOWEST_PORT_THAT_LINUX_ASSIGNS = 32_768;

async function freePorts(count: number) {
  const ports: number[] = [];
  while (ports.length < count) ports.push(await freePort());
  return ports;
}

it('gives each program a port that no other program or socket will be given', async () => {
  const ports = await freePorts(1000);
  expect(new Set(ports).size).toBe(ports.length);
  expect(Math.max(...ports)).toBeLessThan(LOWEST_PORT_THAT_LINUX_ASSIGNS);
});

it('passes over a port that is in use', async () => {
  const taken = await freePort();
  const server = createServer().listen(taken, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  // Enough to go once around the range.
  expect(await freePorts(10_000)).not.toContain(taken);
});
