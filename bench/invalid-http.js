import { equal, ok } from 'node:assert';
import { toFetchHandler } from 'r-gatekeeper/http';
import { asyncGate } from './contenders.js';
import { CHECK_ONLY, figure, printTable, timeSlow } from './measure.js';
import { INVALID_BY_CALLBACK, INVALID, PAST_LIMITS, post } from './requests.js';

const MIB = 2 ** 20;
const TARGET_MS = 300;

const rows = [];
for (const group of [PAST_LIMITS, INVALID, INVALID_BY_CALLBACK]) {
  for (const [name, [schema, makeBody]] of Object.entries(group)) {
    const gate = asyncGate({ in: schema, out: schema });
    const handle = toFetchHandler(gate);
    const { ms, result } = await timeSlow(9, () => post(makeBody(MIB)), handle);
    const bytes = (await result.text()).length;
    equal(result.status, name === 'an endless body' ? 413 : 400);
    ok(bytes < 20_000);
    const time =
      figure(ms) + (group === INVALID && ms > TARGET_MS ? ` (missed: ${TARGET_MS})` : '');
    rows.push([
      group === PAST_LIMITS ? name : `1 MiB of ${name}`,
      result.status,
      figure(bytes),
      time,
    ]);
  }
}

if (CHECK_ONLY) console.log('every large invalid body got a small refusal');
else printTable(['under a 512 MB heap', 'status', 'bytes in the reply', 'ms'], rows);
