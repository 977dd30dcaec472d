// A large schema with shared parts, like a webhook API's: 200 event types around a few big records.
import { ok } from 'node:assert';
import * as z from 'zod';
import { gate, handWritten } from './contenders.js';
import { atMost, CHECK_ONLY, figure, median, printTable, race } from './measure.js';

const FIELDS = [
  [() => z.string(), 'text'],
  [() => z.int(), 7],
  [() => z.url(), 'https://example.com/a'],
  [() => z.boolean().optional(), true],
  [() => z.string().nullable(), null],
];

/** An object schema with so many fields of its own and the shared `parts`, and a value for it. */
function record(count, parts = {}) {
  const own = Array.from({ length: count }, (_, index) => {
    const [make, value] = FIELDS[index % FIELDS.length];
    return [`field${index}`, { schema: make(), value }];
  });
  const pick = (key) =>
    Object.fromEntries([...own, ...Object.entries(parts)].map(([name, part]) => [name, part[key]]));
  return { schema: z.object(pick('schema')), value: pick('value') };
}

function createWorkload() {
  const user = record(20);
  const repository = record(80, { owner: user });
  const branch = record(3, { user, repository });
  const pullRequest = record(40, { user, head: branch, base: branch });
  const events = Array.from({ length: 200 }, (_, index) => {
    const type = { schema: z.literal(`event${index}`), value: `event${index}` };
    return record(5, { type, sender: user, repository, ...(index % 4 || { pullRequest }) });
  });
  const schema = z.discriminatedUnion(
    'type',
    events.map((event) => event.schema),
  );
  const input = JSON.parse(JSON.stringify(events[0].value));
  return { schemas: { in: schema, out: schema }, input };
}

/** The milliseconds of each of the first 200 calls on new schemas. */
function timeFirstCalls(make) {
  const { schemas, input } = createWorkload();
  const call = make(schemas);
  globalThis.gc();
  return Array.from({ length: 200 }, () => {
    const start = performance.now();
    ok(call(input).ok);
    return performance.now() - start;
  });
}

const contenders = { 'hand-written': handWritten, gate };
const { schemas, input } = createWorkload();
const calls = Object.entries(contenders).map(([name, make]) => [name, make(schemas)]);
const later = await race(
  Object.fromEntries(calls.map(([name, call]) => [name, () => call(input)])),
);

if (!CHECK_ONLY) {
  printTable(
    ['200 event types', 'first call (ms)', 'slowest of the next 199 (ms)', 'afterwards (µs)'],
    Object.entries(contenders).map(([name, make]) => {
      const runs = Array.from({ length: 5 }, () => timeFirstCalls(make));
      const first = median(runs.map(([time]) => time));
      const slowest = median(runs.map(([, ...times]) => Math.max(...times)));
      return [name, figure(first), figure(slowest), figure(later[name])];
    }),
  );
  console.log(
    `\nAfterwards, of the time by hand: ${atMost(later.gate / later['hand-written'], 1.15)}`,
  );
}
