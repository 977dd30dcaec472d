import { PublicError, withGate, type GateError } from 'r-gatekeeper';
import * as z from 'zod';
import { serveRoutes } from './hosts.js';

const echo = (schema: z.ZodType) => withGate({ in: schema, out: z.unknown() }, (input) => input);
const give = (make: () => unknown) => withGate({ in: z.void(), out: z.unknown() }, make);

let made = 0;
let isStopped = false;
async function* endless() {
  [made, isStopped] = [0, false];
  try {
    // 512 MiB, which is far more than the sockets between here and a client can hold.
    while (made++ < 8192) yield new Uint8Array(65_536);
  } finally {
    isStopped = true;
  }
}

const Row = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()])));
const gates = {
  '/json': echo(z.json()),
  '/rows': echo(z.array(Row)),
  '/record': echo(z.record(z.string(), Row)),
  '/file-or-rows': echo(z.union([z.instanceof(File), z.array(Row)])),
  '/refined': echo(z.array(Row.refine(() => true))),
  '/checks': echo(
    z.array(z.string().min(3).regex(/a/).includes('b').startsWith('c').endsWith('d')),
  ),
  '/stream': give(endless),
  '/stream-state': give(() => ({ made, isStopped })),
  '/file': give(() => new File(['hi'], 'a\r\nX-Forged: 1.txt')),
  '/header': give(() =>
    Object.assign(new PublicError('Slow down', { status: 429 }), {
      headers: { 'Retry-After': '1\r\nX-Forged: 1' },
    }),
  ),
};
const options = {
  accept: ['json', 'form'] as const,
  onError: (failure: GateError) =>
    console.log(
      `${'thrown' in failure ? 'crash' : failure.kind}: ${(failure.error.cause as Error | undefined)?.message}`,
    ),
};

await serveRoutes(
  Object.fromEntries(Object.entries(gates).map(([path, gate]) => [path, [gate, options] as const])),
);
