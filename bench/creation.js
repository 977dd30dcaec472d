import { ok } from 'node:assert';
import * as z from 'zod';
import { gate, handWritten } from './contenders.js';
import { CHECK_ONLY, figure, heapUsed, median, printTable } from './measure.js';
import { orderOf, orderSchema } from './workloads.js';

const SAMPLES = CHECK_ONLY ? 1 : 301;
const input = orderOf(20);
const fresh = () => ({ in: orderSchema(), out: orderSchema() });
const freshRefined = () => ({
  in: orderSchema().refine(Boolean),
  out: orderSchema().refine(Boolean),
});
const shared = fresh();
// 500 nodes, which is the most that a gate compiles by itself.
const largest = () =>
  orderSchema(
    Object.fromEntries(Array.from({ length: 243 }, (_, at) => [`f${at}`, z.string().optional()])),
  );

function called(run, times) {
  for (let call = 0; call < times; call++) ok(run(input).ok);
  return run;
}

/** The median microseconds of one `action`, each time on something new from `prepare`. */
function timeOnce(prepare, action) {
  const samples = Array.from({ length: SAMPLES }, () => {
    const prepared = prepare();
    const start = performance.now();
    action(prepared);
    return (performance.now() - start) * 1000;
  });
  return figure(median(samples));
}

const callOnce = (run) => called(run, 1);
called(gate(shared), 200);
const rows = [
  ['making a gate', timeOnce(fresh, gate)],
  ['its first call, on schemas that are already compiled', timeOnce(() => gate(shared), callOnce)],
  ['its first call, on new schemas', timeOnce(() => gate(fresh()), callOnce)],
  ['the same, hand-written', timeOnce(() => handWritten(fresh()), callOnce)],
  ['its first call, on new refined schemas', timeOnce(() => gate(freshRefined()), callOnce)],
  ['the same, hand-written', timeOnce(() => handWritten(freshRefined()), callOnce)],
  [
    'the 100th call, which compiles both schemas',
    timeOnce(() => called(gate(fresh()), 99), callOnce),
  ],
  [
    'the same, with the largest schemas that are compiled',
    timeOnce(() => called(gate({ in: largest(), out: largest() }), 99), callOnce),
  ],
];

if (CHECK_ONLY) {
  console.log('every gate passed its input');
} else {
  printTable(['on the order workload', 'µs'], rows);
  const heaps = Array.from({ length: 4 }, () => {
    for (let request = 0; request < 5000; request++)
      for (const schemas of [shared, fresh()]) callOnce(gate(schemas));
    return figure(heapUsed() / 1e6);
  });
  console.log(`\nHeap in MB after each 10,000 short-lived gates: ${heaps.join(', ')}`);
}
