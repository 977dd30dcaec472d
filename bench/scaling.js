import assert from 'node:assert';
import { once } from 'node:events';
import express from 'express';
import multer from 'multer';
import { withGate } from 'r-gatekeeper';
import { fromQuery } from 'r-gatekeeper/form';
import { toNodeHandler } from 'r-gatekeeper/http';
import * as z from 'zod';
import { gate } from './contenders.js';
import {
  atMost,
  CHECK_ONLY,
  figure,
  heapUsed,
  median,
  printTable,
  race,
  timeSlow,
} from './measure.js';
import { orderOf, orderSchema } from './workloads.js';

const run = gate({ in: orderSchema(), out: orderSchema() });
const inputs = Object.fromEntries([20, 200, 2000].map((count) => [count, orderOf(count)]));
const calls = Object.fromEntries(
  Object.entries(inputs).map(([count, input]) => [count, () => run(input)]),
);
const times = await race(calls, ({ ok, data }) => [ok, data.items[0]]);

function bytesAllocated(call) {
  const samples = Array.from({ length: 9 }, () => {
    const before = heapUsed();
    for (let index = 0; index < 50; index++) call();
    return (process.memoryUsage().heapUsed - before) / 50;
  });
  return median(samples);
}

if (!CHECK_ONLY) {
  const bytes = Object.fromEntries(
    Object.entries(calls).map(([count, call]) => [count, bytesAllocated(call)]),
  );
  const growth = (by, count) => (by[count / 10] ? atMost(by[count] / by[count / 10], 12) : '');
  printTable(
    ['items', 'µs', 'growth', 'kB allocated', 'growth'],
    Object.keys(calls).map((count) => [
      count,
      figure(times[count]),
      growth(times, count),
      figure(bytes[count] / 1000),
      growth(bytes, count),
    ]),
  );
}

const Rows = z.array(fromQuery(z.object({ qty: z.int() })));

async function timeBadRows(count) {
  const makeRows = () => Array.from({ length: count }, () => ({ qty: 'many' }));
  const { ms, result } = await timeSlow(9, makeRows, (rows) => Rows.safeParse(rows).error.issues);
  assert.equal(result.length, count);
  return ms;
}

const countScans = withGate(
  { in: z.object({ scans: z.array(z.string()) }), out: z.int() },
  ({ scans }) => scans.length,
);
const input = (_fields, { files }) => ({ scans: files.map((file) => file.originalname) });
const route = toNodeHandler(countScans, { accept: ['form'], input });
const server = express().post('/', multer().any(), route).listen(0, '127.0.0.1');
await once(server, 'listening');

async function timeUploads(count) {
  const part = '--b\r\nContent-Disposition: form-data; name="scans"; filename="a"\r\n\r\nx\r\n';
  const makeBody = () => `${part.repeat(count)}--b--\r\n`;
  const headers = { 'content-type': 'multipart/form-data; boundary=b' };
  const url = `http://127.0.0.1:${server.address().port}`;
  const send = async (body) => (await fetch(url, { method: 'POST', headers, body })).json();
  const { ms, result } = await timeSlow(9, makeBody, send);
  assert.equal(result, count);
  return ms;
}

const rows = [];
for (const [name, time] of [
  ['invalid `fromQuery` rows', timeBadRows],
  ['uploads behind multer, with an `input` hook', timeUploads],
]) {
  // The large one goes first, so that the small one does not pay for warming up.
  const large = await time(10_000);
  const small = await time(1000);
  rows.push([name, figure(small), figure(large), atMost(large / small, 12)]);
}
server.close();
if (!CHECK_ONLY) printTable(['ms', '1,000', '10,000', 'growth'], rows);
