import { toConsumer } from 'r-gatekeeper/queue';
import { asyncGate, handWrittenAsync } from './contenders.js';
import { CHECK_ONLY, figure, printTable, race } from './measure.js';
import { orderOf, orderSchema, refinedSchema } from './workloads.js';

const text = JSON.stringify(orderOf(2000));

const rows = [];
for (const [name, makeSchema] of [
  ['plain', orderSchema],
  ['with a refinement', refinedSchema],
]) {
  const schemas = { in: makeSchema(), out: makeSchema() };
  const consume = toConsumer(asyncGate(schemas));
  const byHand = handWrittenAsync(schemas);
  const times = await race(
    { byHand: () => byHand(JSON.parse(text)), toConsumer: () => consume(text) },
    ({ data }) => data.items,
    110,
  );
  if (CHECK_ONLY) continue;
  const ratio = `${figure(times.toConsumer / times.byHand)}×`;
  rows.push([name, figure(times.toConsumer / 1000), figure(times.byHand / 1000), ratio]);
}

if (!CHECK_ONLY) {
  printTable(
    ['a valid 2,000-item order', 'toConsumer (ms)', 'by hand (ms)', 'share of the time'],
    rows,
  );
}
