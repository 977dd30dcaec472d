import { equal } from 'node:assert';
import { PublicError, withGateAsync } from 'r-gatekeeper';
import { toFetchHandler } from 'r-gatekeeper/http';
import * as z from 'zod';
import { CHECK_ONLY, figure, heapUsed } from './measure.js';
import { post } from './requests.js';
import { orderOf, orderSchema } from './workloads.js';

const OUTCOMES = {
  refuse: () => new PublicError('Refused'),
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
  const isFlat = heaps.at(-1) - heaps[0] < 1;
  console.log(
    `\nHeap in MB after each 20,000 mixed requests: ${heaps.map(figure).join(', ')}${isFlat ? '' : ' (missed: flat)'}`,
  );
}
