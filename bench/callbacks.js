import { answerOf, ASYNC_PEERS, asyncGate } from './contenders.js';
import { atLeast, CHECK_ONLY, figure, printTable, race } from './measure.js';
import { CALLBACK_WORKLOADS } from './workloads.js';

const { oRPC, 'next-safe-action': safeAction } = ASYNC_PEERS;

const rows = [];
for (const [name, [{ schemas, input }, target]] of Object.entries(CALLBACK_WORKLOADS)) {
  const callOf = (make) => make(schemas).bind(undefined, input);
  const calls = { gate: callOf(asyncGate), oRPC: callOf(oRPC), safeAction: callOf(safeAction) };
  const times = await race(calls, answerOf);
  if (CHECK_ONLY) continue;
  const ratio = Math.min(times.oRPC, times.safeAction) / times.gate;
  rows.push([name, ...Object.values(times).map(figure), atLeast(ratio, target)]);
}

if (!CHECK_ONLY) {
  printTable(['µs a call', 'async gate', 'oRPC', 'next-safe-action', 'times as fast'], rows);
}
