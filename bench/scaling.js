import { gate } from './contenders.js';
import { atMost, CHECK_ONLY, figure, heapUsed, median, printTable, race } from './measure.js';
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
