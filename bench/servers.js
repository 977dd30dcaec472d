import { deepStrictEqual, equal } from 'node:assert';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { atLeast, CHECK_ONLY, figure, median, printTable } from './measure.js';
import { orderOf } from './workloads.js';

const PAIRS = [
  ['Express with toNodeHandler', 'Express with express.json() and checks by hand'],
  ['Fastify with toNodeHandler', 'Fastify with fastify-type-provider-zod'],
];
const CONNECTIONS = 16;
const ROUNDS = 15;
const ROUND_MS = 300;

const order = orderOf(20);
const body = JSON.stringify(order);
const request = Buffer.from(
  `POST /orders HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n` +
    `Content-Length: ${body.length}\r\n\r\n${body}`,
);

async function expectAnswers(port) {
  const post = (text) =>
    fetch(`http://127.0.0.1:${port}/orders`, {
      method: 'POST',
      body: text,
      headers: { 'content-type': 'application/json' },
    });
  deepStrictEqual(await (await post(body)).json(), order);
  equal((await post('{}')).status, 400);
}

/** Requests a second. By bare sockets, because an HTTP client would be slower than the server. */
async function load(port, ms) {
  let count = 0;
  const start = performance.now();
  const keepBusy = () =>
    new Promise((resolve, reject) => {
      const socket = connect(port, '127.0.0.1').setNoDelay().setEncoding('latin1');
      let reply = '';
      socket.on('error', reject).on('close', resolve).write(request);
      socket.on('data', (chunk) => {
        reply += chunk;
        if (!reply.startsWith('HTTP/1.1 200')) return socket.destroy(new Error(reply));
        if (!reply.endsWith(body)) return;
        reply = '';
        count++;
        if (performance.now() - start < ms) socket.write(request);
        else socket.end();
      });
    });
  await Promise.all(Array.from({ length: CONNECTIONS }, keepBusy));
  return (count / (performance.now() - start)) * 1000;
}

const servers = [];
for (const name of PAIRS.flat()) {
  const child = fork('server.js', [name], { execArgv: [] });
  const [port] = await once(child, 'message');
  servers.push({ name, child, port, rates: [] });
  await expectAnswers(port);
  await load(port, CHECK_ONLY ? 200 : 2000);
  await expectAnswers(port);
}
for (let round = 0; round < (CHECK_ONLY ? 0 : ROUNDS); round++) {
  for (const { port, rates } of servers) rates.push(await load(port, ROUND_MS));
}
for (const { child } of servers) child.disconnect();

if (CHECK_ONLY) {
  console.log(`${servers.length} servers agree`);
} else {
  const rate = Object.fromEntries(servers.map(({ name, rates }) => [name, median(rates)]));
  printTable(
    ['order workload, over loopback', 'requests a second', 'toNodeHandler is faster by'],
    PAIRS.flatMap(([ours, peer]) => [
      [ours, figure(rate[ours]), ''],
      [peer, figure(rate[peer]), atLeast(rate[ours] / rate[peer], 1)],
    ]),
  );
}
