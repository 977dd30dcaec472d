import { createHmac } from 'node:crypto';
import { PublicError, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import type { Routes } from './hosts.js';

export const sign = (body: string | Uint8Array) =>
  createHmac('sha256', 'secret').update(body).digest('hex');

const Order = z.object({ qty: z.int().positive() });
const order = withGateAsync({ in: Order, out: Order }, (sent) => sent);
const give = (make: () => unknown) => withGateAsync({ in: z.unknown(), out: z.unknown() }, make);
const upload = withGateAsync(
  { in: z.object({ qty: z.int(), scan: z.file() }), out: z.unknown() },
  async ({ qty, scan }) => [qty, scan.name, [...new Uint8Array(await scan.arrayBuffer())]],
);

function verify(bytes: Uint8Array, { headers }: { headers: Headers | Record<string, string> }) {
  const sent =
    typeof headers.get === 'function'
      ? headers.get('x-signature')
      : Reflect.get(headers, 'x-signature');
  return sent === sign(bytes);
}

async function* count() {
  // The middle chunk is larger than a socket's buffer.
  yield* ['one ', 'x'.repeat(200_000), ' three'];
}

export const routes: Routes = {
  '/order': [order, {}],
  '/error': [order, { context: () => new PublicError('Sign in', { status: 401 }) }],
  '/response': [order, { context: () => Response.json({ signIn: true }, { status: 401 }) }],
  '/crash': [give(() => Promise.reject(new Error('secret'))), { onError() {} }],
  '/upload': [upload, { accept: ['form'] }],
  '/webhook': [order, { verify }],
  '/file': [give(() => new File(['abc'], 'a.txt', { type: 'text/plain' })), {}],
  '/stream': [give(count), {}],
};
