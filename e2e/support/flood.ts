import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const MIB = 2 ** 20;

const residentMiB = (pid: number) =>
  Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;

/**
 * Posts a body that does not end, and ignores the reply, until the server has taken 1 GiB or takes
 * no more. It gives the reply, and how many MiB the server's process grew by at most.
 */
export async function flood(url: string, pid: number) {
  const { port, pathname } = new URL(url);
  const socket = connect(Number(port), '127.0.0.1');
  await once(socket, 'connect');
  let reply = '';
  socket.on('data', (chunk) => (reply += chunk)).on('error', () => {});
  const before = residentMiB(pid);
  let growth = 0;
  socket.write(`POST ${pathname} HTTP/1.1\r\nHost: localhost\r\n`);
  socket.write('Content-Type: application/json\r\nTransfer-Encoding: chunked\r\n\r\n');
  const chunk = Buffer.from(`${MIB.toString(16)}\r\n${' '.repeat(MIB)}\r\n`);
  for (let sent = 0, isTaken = true; sent < 1024 && isTaken; sent++) {
    const written = new Promise<boolean>((resolve) =>
      socket.write(chunk, (error) => resolve(!error)),
    );
    isTaken = await Promise.race([written, sleep(2000, false, { ref: false })]);
    growth = Math.max(growth, residentMiB(pid) - before);
  }
  socket.destroy();
  return { reply, growth };
}
