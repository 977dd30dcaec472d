import { equal, ok } from 'node:assert';
import { toConsumer } from 'r-gatekeeper/queue';
import { asyncGate } from './contenders.js';
import { CHECK_ONLY, figure, printTable, timeSlow } from './measure.js';
import { INVALID } from './requests.js';

const rows = [];
for (const [name, [schema, makeBody]] of Object.entries(INVALID)) {
  const consume = toConsumer(asyncGate({ in: schema, out: schema }), { onError() {} });
  const body = Buffer.from(makeBody(16 * 2 ** 20));
  const { ms, result } = await timeSlow(3, () => body, consume);
  equal(result.action, 'reject');
  ok(result.error.error.issues.length <= 1000);
  rows.push([`16 MiB of ${name}`, result.action, figure(ms)]);
}

if (CHECK_ONLY) console.log('every large invalid body was rejected');
else printTable(['under a 2 GB heap', 'verdict', 'ms'], rows);
