import { equal, ok } from 'node:assert';
import { toFetchHandler } from 'r-gatekeeper/http';
import { asyncGate, wrapped } from './contenders.js';
import { CHECK_ONLY, figure, printTable, timeSlow } from './measure.js';
import { INVALID_BY_CALLBACK, INVALID, PAST_LIMITS, post } from './requests.js';

const MIB = 2 ** 20;
const TARGET_MS = 300;

const rows = [];
for (const group of [PAST_LIMITS, INVALID, INVALID_BY_CALLBACK]) {
  for (const [name, [schema, makeBody]] of Object.entries(group)) {
    const gate = asyncGate({ in: schema, out: schema });
    const cells = [];
    let reply;
    for (const handle of [toFetchHandler(gate), toFetchHandler(wrapped(gate))]) {
      const runs = group === INVALID_BY_CALLBACK ? 3 : 9;
      const { ms, result } = await timeSlow(runs, () => post(makeBody(MIB)), handle);
      reply = [result.status, (await result.text()).length];
      equal(result.status, name === 'an endless body' ? 413 : 400);
      ok(reply[1] < 20_000);
      cells.push(
        figure(ms) + (group === INVALID && ms > TARGET_MS ? ` (missed: ${TARGET_MS})` : ''),
      );
    }
    rows.push([group === PAST_LIMITS ? name : `1 MiB of ${name}`, ...reply.map(figure), ...cells]);
  }
}

if (CHECK_ONLY) console.log('every large invalid body got a small refusal');
else printTable(['under a 512 MB heap', 'status', 'bytes in the reply', 'ms', 'ms, wrapped'], rows);
