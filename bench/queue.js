import { toConsumer } from 'r-gatekeeper/queue';
import { asyncGate, handWrittenAsync } from './contenders.js';
import { atLeast, CHECK_ONLY, figure, printTable, race } from './measure.js';
import { orderOf, orderSchema } from './workloads.js';

const schemas = { in: orderSchema(), out: orderSchema() };
const bytes = Buffer.from(JSON.stringify(orderOf(20)));
const consume = toConsumer(asyncGate(schemas));
const byHand = handWrittenAsync(schemas);

const times = await race(
  { byHand: () => byHand(JSON.parse(bytes.toString())), toConsumer: () => consume(bytes) },
  ({ data }) => data.items,
);

if (!CHECK_ONLY) {
  printTable(
    ['order workload, as JSON bytes', 'µs a message', 'toConsumer is faster by'],
    [
      ['toConsumer', figure(times.toConsumer), ''],
      [
        'JSON.parse and a safeParseAsync pair',
        figure(times.byHand),
        atLeast(times.byHand / times.toConsumer, 2),
      ],
    ],
  );
}
