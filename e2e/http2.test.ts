import { once } from 'node:events';
import { createReadStream, type ReadStream } from 'node:fs';
import { connect, createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import fastify from 'fastify';
import { withGateAsync } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';

const handler = vi.fn((input: unknown): unknown => input);
const gate = withGateAsync({ in: z.unknown(), out: z.unknown() }, handler);
beforeEach(() => void handler.mockReset());

type Handle = (request: never, response: never) => Promise<void>;

const servers: Record<
  string,
  (handle: Handle) => Promise<{ address(): unknown; close(): unknown }>
> = {
  async 'node:http2'(handle) {
    const server = createServer(handle as never).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return server;
  },
  async 'Fastify over HTTP/2'(handle) {
    const app = fastify({ http2: true }).all('/', handle as never);
    app.removeAllContentTypeParsers();
    app.addContentTypeParser('*', (_request, _body, done) => done(null));
    await app.listen({ host: '127.0.0.1', port: 0 });
    return app.server;
  },
};

describe.each(Object.entries(servers))('%s', (_name, serve) => {
  /** Starts a request. `calls` counts the route's calls that have started and that have ended. */
  async function start(method: string, options = {}) {
    const handle = toNodeHandler(gate, { onError() {}, ...options });
    const calls = { started: 0, ended: 0 };
    const server = await serve(async (request, response) => {
      calls.started++;
      await handle(request, response);
      calls.ended++;
    });
    const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    onTestFinished(() => {
      session.destroy();
      server.close();
    });
    const client = new AbortController();
    const headers = { ':method': method, 'content-type': 'application/json' };
    const request = session.request(headers, { endStream: false, signal: client.signal });
    request.on('error', () => {});
    const abort = async () => {
      await expect.poll(() => calls.started).toBe(1);
      client.abort();
      await expect.poll(() => calls.ended).toBe(1);
    };
    return { request, abort };
  }

  it('answers a whole request, and HEAD', async () => {
    expect(await text((await start('POST')).request.end('[1]'))).toBe('[1]');
    const [headers] = await once((await start('HEAD')).request.end(), 'response');
    expect(headers[':status']).toBe(200);
  });

  describe.each(['POST', 'DELETE'])('a %s that is aborted in mid-body', (method) => {
    it.each([
      ['while the body is read', {}],
      ['while `context` waits', { context: () => sleep(300) }],
    ])('does not reach the handler %s', async (_when, options) => {
      const { request, abort } = await start(method, options);
      // The start of 123, which is valid JSON too.
      request.write('12');
      await abort();
      expect(handler).not.toHaveBeenCalled();
    });
  });

  it.each([
    ['before the reply', 300],
    ['during the reply', 0],
  ])("closes the reply's file if the client aborts %s", async (_when, delay) => {
    let file: ReadStream | undefined;
    handler.mockImplementation(
      async () => (await sleep(delay), (file = createReadStream(process.execPath))),
    );
    const { request, abort } = await start('GET');
    request.end();
    await abort();
    await expect.poll(() => file?.closed).toBe(true);
    expect(file!.readableEnded).toBe(false);
  });
});
