import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toNodeHandler } from '../../../src/adapters/http/index.js';
import { withGate } from '../../../src/index.js';
import { captureLog } from '../../support/adapters.js';
import { listen } from '../../support/node.js';

// On `node:http` alone. Frameworks and their middleware are tested in examples/e2e.

const handler = vi.fn((): unknown => 1);
const gate = withGate({ in: z.unknown(), out: z.unknown() }, handler);
const serve = (options: object) => listen(toNodeHandler(gate, options));

let log: () => string;
beforeEach(() => {
  handler.mockReset();
  log = captureLog();
});

describe.each(['context', 'verify', 'params', 'input'])('the %s hook', (name) => {
  it.each<[string, (response: ServerResponse) => unknown]>([
    ['ends the response', (response) => response.end('ours')],
    ['pipes a stream into it', (response) => Readable.from(['ours']).pipe(response)],
  ])('stops the call if it %s', async (_name, answer) => {
    const respond = vi.fn();
    const hook = (...args: ServerResponse[]) => {
      answer(args.at(-1)!);
      return name === 'params' ? {} : true;
    };
    expect(await (await fetch(await serve({ [name]: hook, respond }))).text()).toBe('ours');
    expect([handler.mock.calls, respond.mock.calls, log()]).toEqual([[], [], '']);
  });
});

it.each(['context', 'params'])('refuses middleware as %s', (name) => {
  const middleware = (_request: unknown, _response: unknown, next: () => void) => next();
  expect(() => toNodeHandler(gate, { [name]: middleware })).toThrow(/mount it before the route/);
});

it.each([
  [202, '1'],
  [204, ''],
])('sends the status %i that `respond` sets on the response', async (status, text) => {
  const respond = (...args: ServerResponse[]) => void (args[3]!.statusCode = status);
  const response = await fetch(await serve({ respond, status: 201 }));
  expect([response.status, await response.text()]).toEqual([status, text]);
});

it('sends a 500, not that status, if the data then turns out not to be JSON', async () => {
  handler.mockReturnValue(1n);
  const respond = (result: { ok: boolean }, ...args: ServerResponse[]) =>
    void (result.ok && (args[2]!.statusCode = 202));
  expect((await fetch(await serve({ respond }))).status).toBe(500);
});

it("keeps middleware's cookie beside the reply's", async () => {
  handler.mockReturnValue(new Response(null, { headers: { 'set-cookie': 'ours=1' } }));
  const handle = toNodeHandler(gate);
  const url = await listen((request, response) =>
    handle(request, response.setHeader('set-cookie', 'theirs=1')),
  );
  expect((await fetch(url)).headers.getSetCookie()).toEqual(['theirs=1', 'ours=1']);
});

it("sends an event stream's headers before its first event", async () => {
  const headers = { 'content-type': 'text/event-stream' };
  const cancel = vi.fn();
  handler.mockReturnValue(new Response(new ReadableStream({ cancel }), { headers }));
  const response = await fetch(await serve({}), { signal: AbortSignal.timeout(5000) });
  await response.body!.cancel();
  await expect.poll(() => cancel).toHaveBeenCalled();
});

it('stops a stream if the client leaves before its first byte', async () => {
  const cancel = vi.fn();
  const client = new AbortController();
  handler.mockReturnValue(
    new ReadableStream({ pull: () => client.abort(), cancel }, { highWaterMark: 0 }),
  );
  await expect(fetch(await serve({}), client)).rejects.toThrow();
  await expect.poll(() => cancel).toHaveBeenCalled();
});

it('gives `verify` the bytes that a parser has kept in `rawBody`', async () => {
  const verify = vi.fn((bytes: Uint8Array) => bytes.toString() === '[ 1]');
  const handle = toNodeHandler(gate, { verify });
  const url = await listen(async (request: IncomingMessage, response) => {
    const rawBody = Buffer.concat(await request.toArray());
    await handle(Object.assign(request, { rawBody, body: JSON.parse(String(rawBody)) }), response);
  });
  const headers = { 'content-type': 'application/json' };
  const send = async (body: string) => (await fetch(url, { method: 'POST', body, headers })).status;
  expect([await send('[ 1]'), await send('[1]')]).toEqual([200, 401]);
});
