// A program that posts the named body to both HTTP adapters, and prints the statuses.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { toFetchHandler, toNodeHandler } from '../../src/adapters/http/index.js';
import { withGateAsync } from '../../src/index.js';

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=b';
const FILE = '--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n';

function repeated(start: string, middle: string, size: number, end = '') {
  const filled = Buffer.alloc(size - (size % middle.length), middle, 'latin1');
  return Buffer.concat([Buffer.from(start), filled, Buffer.from(end)]);
}

interface Body {
  type: string;
  make: () => Buffer;
  chunkBytes?: number;
  calls?: number;
}

const BODIES: Record<string, Body> = {
  'a 12 MB file with no empty line before it': {
    type: MULTIPART,
    make: () => repeated(FILE, '1,tea\r\n', 12e6, '--b--\r\n'),
  },
  '12 MB of tiny files': {
    type: MULTIPART,
    make: () => repeated('', `${FILE}\r\nx\r\n`, 12e6, '--b--\r\n'),
  },
  '4 MB of plus signs': { type: FORM, make: () => repeated('name=', '+', 4e6) },
  '4 MB of stray percent signs': { type: FORM, make: () => repeated('name=', '%', 4e6) },
  '12 MB of tiny fields': { type: FORM, make: () => repeated('', 'ab=cd&', 12e6) },
  '12 MB of percent escapes': { type: FORM, make: () => repeated('name=', '%41', 12e6) },
  '4 MB that is not UTF-8': { type: FORM, make: () => repeated('name=', '\xff', 4e6) },
  '600 kB, a byte at a time': {
    type: FORM,
    make: () => repeated('name=', 'a', 6e5),
    chunkBytes: 1,
  },
  'eight deep bodies': {
    type: 'application/json',
    make: () => repeated('{"name":"a","x":[', `${'['.repeat(250)}${']'.repeat(250)},`, 1e6, '0]}'),
    calls: 8,
  },
};

const { type, make, chunkBytes = 65_536, calls = 1 } = BODIES[process.argv[2]!]!;
const bytes = make();

function* chunks() {
  for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
}

const gate = withGateAsync({ in: z.object({ name: z.string() }), out: z.void() }, () => sleep(50));
const options = { accept: ['json', 'form'] as const, maxBodyBytes: 20e6 };
const route = toNodeHandler(gate, options);
const server = createServer((...args) => void route(...args)).listen(0, '127.0.0.1');
await once(server, 'listening');

async function postToNode() {
  const socket = connect((server.address() as AddressInfo).port, '127.0.0.1');
  const replied = once(socket, 'data');
  socket.write(`POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\n`);
  let pending = 'Transfer-Encoding: chunked\r\n\r\n';
  for (const chunk of chunks()) {
    pending += `${chunk.length.toString(16)}\r\n${chunk.toString('latin1')}\r\n`;
    if (pending.length < 65_536) continue;
    await new Promise((resolve) => socket.write(pending, 'latin1', resolve));
    pending = '';
  }
  socket.write(`${pending}0\r\n\r\n`, 'latin1');
  const [reply] = await replied;
  socket.destroy();
  return Number(String(reply).split(' ')[1]);
}

async function postToFetch() {
  const source = chunks();
  const pull = (controller: ReadableStreamDefaultController) => {
    const { done, value } = source.next();
    if (done) controller.close();
    else controller.enqueue(value);
  };
  const body = new ReadableStream({ pull });
  const init = { method: 'POST', body, headers: { 'content-type': type }, duplex: 'half' };
  return (await toFetchHandler(gate, options)(new Request('http://localhost', init))).status;
}

const statuses: number[] = [];
for (const post of [postToNode, postToFetch]) {
  statuses.push(...(await Promise.all(Array.from({ length: calls }, post))));
}
console.log(JSON.stringify(statuses));
server.close();
