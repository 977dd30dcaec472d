import { toConsumer } from 'r-gatekeeper/queue';
import { asyncGate, handWrittenAsync } from './contenders.js';
import { CHECK_ONLY, figure, printTable, race } from './measure.js';
import { WORKLOADS } from './workloads.js';

const text = JSON.stringify(WORKLOADS['2,000 items'][0].input);

const rows = [];
for (const [name, workload] of [
  ['plain', 'order'],
  ['with a refinement', 'refined'],
]) {
  const [{ schemas }] = WORKLOADS[workload];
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
