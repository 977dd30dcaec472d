import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from './support/ports.js';

const LOWEST_PORT_THAT_LINUX_ASSIGNS = 32_768;

it('gives each program a port that no other program or socket will be given', async () => {
  const ports: number[] = [];
  while (ports.length < 1000) ports.push(await freePort());
  expect(new Set(ports).size).toBe(ports.length);
  expect(Math.max(...ports)).toBeLessThan(LOWEST_PORT_THAT_LINUX_ASSIGNS);
});

it('passes over a port that is in use', async () => {
  const next = (await freePort()) + 1;
  const server = createServer().listen(next, '127.0.0.1');
  onTestFinished(() => void server.close());
  // If this fails, something else has the port, which serves as well.
  await once(server, 'listening').catch(() => {});
  expect(await freePort()).not.toBe(next);
});
