import { equal, ok } from 'node:assert';
import { withGateAsync } from 'r-gatekeeper';
import { toFetchHandler } from 'r-gatekeeper/http';
import * as z from 'zod';
import { asyncGate } from './contenders.js';
import { CHECK_ONLY, figure, heapUsed, median, printTable } from './measure.js';
import { HOSTILE, post } from './requests.js';
import { orderOf, orderSchema } from './workloads.js';

const rows = [];
for (const [name, [schema, makeBody]] of Object.entries(HOSTILE)) {
  const handle = toFetchHandler(asyncGate({ in: schema, out: schema }));
  const times = [];
  let response;
  while (times.length < 9) {
    const request = post(makeBody());
    const start = performance.now();
    response = await handle(request);
    times.push(performance.now() - start);
  }
  ok([400, 413].includes(response.status));
  rows.push([name, response.status, figure(median(times)), (await response.text()).length]);
}

const OUTCOMES = {
  refuse: () => new Error('Refused'),
  crash: () => Promise.reject(new Error('Crashed')),
  misreport: () => ({}),
};
const gate = withGateAsync(
  {
    in: orderSchema({ act: z.string().optional(), meta: z.json().optional() }),
    out: orderSchema(),
  },
  (order) => OUTCOMES[order.act]?.() ?? order,
);
const handle = toFetchHandler(gate, { onError() {}, maxBodyBytes: 50_000 });
const order = (extra) => JSON.stringify(orderOf(20, extra));
const MIX = [
  [order(), 200],
  [order({ meta: [{ a: 1 }] }), 200],
  [order({ email: '' }), 400],
  [order({ items: Array(2000).fill({}) }), 400],
  ['{', 400],
  [`{"meta":${'['.repeat(3000)}${']'.repeat(3000)}}`, 400],
  [' '.repeat(50_001), 413],
  [order({ act: 'refuse' }), 422],
  [order({ act: 'crash' }), 500],
  [order({ act: 'misreport' }), 500],
];

const heaps = [];
for (let count = 1; count <= (CHECK_ONLY ? MIX.length : 100_000); count++) {
  const [body, status] = MIX[count % MIX.length];
  const response = await handle(post(body));
  equal(response.status, status, await response.text());
  // As on a real server, the event loop turns, and finalizers get to run.
  if (count % 100 === 0) await new Promise(setImmediate);
  if (count % 20_000 === 0) heaps.push(heapUsed() / 1e6);
}

if (CHECK_ONLY) {
  console.log('every request got its status');
} else {
  printTable(['under a 512 MB heap', 'status', 'ms', 'bytes in the reply'], rows);
  const isFlat = heaps.at(-1) - heaps[0] < 1;
  console.log(
    `\nHeap in MB after each 20,000 mixed requests: ${heaps.map(figure).join(', ')}${isFlat ? '' : ' (missed: flat)'}`,
  );
}
