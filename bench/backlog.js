// Many large calls that wait inside a wrapper, as they do behind a concurrency limit.
import assert from 'node:assert';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { toConsumer } from 'r-gatekeeper/queue';
import * as z from 'zod';
import { asyncGate } from './contenders.js';
import { atMost, CHECK_ONLY, figure, heapUsed, printTable, timeSlow } from './measure.js';

const VALUES = 1200;
const Numbers = z.array(z.number());
const gate = asyncGate({ in: Numbers, out: Numbers });
const waitingFor = (wait) =>
  Object.assign((input) => wait().then(() => gate(input)), { schemas: gate.schemas });
const makeInputs = (count) => Array.from({ length: count }, () => Array(VALUES).fill(1));

async function timeBacklog(consume, count) {
  const callAll = (inputs) => Promise.all(inputs.map((input) => consume(input)));
  const { ms, result } = await timeSlow(9, () => makeInputs(count), callAll);
  assert(result.every(({ data }) => data.length === VALUES));
  return ms;
}

const rows = [];
for (const [name, consume] of [
  ['with no wrapper', toConsumer(gate)],
  ['waiting in a wrapper', toConsumer(waitingFor(nextTurn))],
]) {
  // The large one goes first, so that the small one does not pay for warming up.
  const large = await timeBacklog(consume, 800);
  const small = await timeBacklog(consume, 80);
  rows.push([name, figure(small), figure(large), atMost(large / small, 12)]);
}

const abandon = toConsumer(waitingFor(() => new Promise(() => {})));
const before = heapUsed();
makeInputs(800).forEach((input) => void abandon(input));
await nextTurn();
const keptMb = (heapUsed() - before) / 1e6;

if (CHECK_ONLY) {
  console.log('every call of the backlog was answered');
} else {
  printTable([`ms for calls of ${figure(VALUES)} values`, '80 calls', '800 calls', 'growth'], rows);
  console.log(`\n800 such calls that never settle leave ${figure(keptMb)} MB on the heap.`);
}
