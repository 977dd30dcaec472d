// node awkward-calls.js <the library's folder> <a body's name> <calls at once>
// Prints what those calls cost, as JSON. Peak memory is the process's, so each needs its own.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as z from 'zod';
import { BODIES } from './awkward-bodies.js';

const USUAL_SIZE = 1_000_000;

const [library, name, count] = process.argv.slice(2);
const load = (path) => import(pathToFileURL(join(library, 'dist', path)));
const { withGateAsync } = await load('index.js');
const { toFetchHandler } = await load('adapters/http/index.js');

const { type, schema, make, size, chunkBytes = 65_536 } = BODIES[name];
const gate = withGateAsync({ in: schema, out: z.void() }, () => sleep(50));
const handle = toFetchHandler(gate, { accept: ['json', 'form'], maxBodyBytes: size && size * 2 });

async function post(bytes) {
  let sent = 0;
  const pull = (controller) => {
    controller.enqueue(bytes.subarray(sent, sent + chunkBytes));
    sent += chunkBytes;
    if (sent >= bytes.length) controller.close();
  };
  const body = new ReadableStream({ pull });
  const init = { method: 'POST', body, headers: { 'content-type': type }, duplex: 'half' };
  return (await handle(new Request('http://localhost', init))).status;
}

const postAll = (bytes, calls) => Promise.all(Array.from({ length: calls }, () => post(bytes)));
const bodyOf = (length) => Buffer.from(make(length), 'latin1');

await postAll(bodyOf(USUAL_SIZE / 100), 20);
const bytes = bodyOf(size ?? USUAL_SIZE);
globalThis.gc();
// The optimizer's threads finish the warm-up's work.
await sleep(50);

const before = process.cpuUsage();
const statuses = await postAll(bytes, Number(count));
const { user, system } = process.cpuUsage(before);
const mb = process.resourceUsage().maxRSS / 1000;
console.log(JSON.stringify({ ms: (user + system) / 1000, mb, statuses: [...new Set(statuses)] }));
