import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect, createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler, toNodeHandler } from '../../../../src/adapters/http/index.js';
import { withGate } from '../../../../src/index.js';
import { captureLog } from '../../../support/adapters.js';
import { raise } from '../../../support/gates.js';
import { listen } from '../../../support/node.js';

// These use only Node's servers. The real frameworks and middleware are tested in e2e/.

const handler = vi.fn((): unknown => 1);
const gate = withGate({ in: z.unknown(), out: z.unknown() }, handler);
const serve = (options: object) => listen(toNodeHandler(gate, options));

let log: () => string;
beforeEach(() => {
  handler.mockReset();
  log = captureLog();
});

describe.each(['context', 'verify', 'params', 'input'])('the %s hook', (name) => {
  it.each<[string, (response: ServerResponse & { sendFile(): void }) => unknown]>([
    ['ends the response', (response) => response.end('ours')],
    ['pipes a stream into it', (response) => Readable.from(['ours']).pipe(response)],
    ['calls a method that answers later', (response) => response.sendFile()],
  ])('stops the call if it %s', async (_name, answer) => {
    const respond = vi.fn();
    const hook = (...args: never[]) => {
      answer(args.at(-1)!);
      return name === 'params' ? {} : true;
    };
    const handle = toNodeHandler(gate, { [name]: hook, respond });
    const url = await listen((request, response) => {
      const sendFile = () => void setTimeout(() => response.end('ours'), 10);
      return handle(request, Object.assign(response, { sendFile }));
    });
    expect(await (await fetch(url)).text()).toBe('ours');
    expect([handler.mock.calls, respond.mock.calls, log()]).toEqual([[], [], '']);
  });
});

it('has not answered if a hook calls `render` with a callback', async () => {
  const render = (_view: string, done: (html: string) => void) => done('text');
  const context = (_request: unknown, response: { render: typeof render }) =>
    new Promise((resolve) => response.render('mail', resolve));
  const handle = toNodeHandler(gate, { context } as object);
  const url = await listen(async (request, response) => {
    await handle(request, Object.assign(response, { render }));
    response.end();
  });
  expect(await (await fetch(url)).text()).toBe('1');
});

it('sends a whole stream if `write` returns nothing, and no `drain` follows', async () => {
  handler.mockReturnValue(Readable.from(['a', 'b', 'c']));
  const handle = toNodeHandler(gate);
  const url = await listen((request, response) => {
    const write = response.write.bind(response);
    return handle(request, Object.assign(response, { write: (chunk: never) => void write(chunk) }));
  });
  expect(await (await fetch(url, { signal: AbortSignal.timeout(10_000) })).text()).toBe('abc');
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

it('flushes each event, if middleware has added `flush`', async () => {
  const flush = vi.fn();
  const headers = { 'content-type': 'text/event-stream' };
  handler.mockReturnValue(new Response('data: 1\n\n', { headers }));
  const handle = toNodeHandler(gate);
  const url = await listen((request, response) =>
    handle(request, Object.assign(response, { flush })),
  );
  await (await fetch(url)).text();
  // Once for the headers, and once for the event.
  expect(flush).toHaveBeenCalledTimes(2);
});

describe('after middleware has read the body', () => {
  /** Sends a chunked body, and has `parse` say what the middleware adds to the request. */
  async function send(route: never, type: string, text: string, parse: (bytes: Buffer) => object) {
    const url = await listen(async (request, response) => {
      const added = parse(Buffer.concat(await request.toArray()));
      await (route as ReturnType<typeof toNodeHandler>)(Object.assign(request, added), response);
    });
    const init = { method: 'POST', body: new Blob([text]).stream(), duplex: 'half' };
    return (await fetch(url, { ...init, headers: { 'content-type': type } })).status;
  }
  const sendJson = (options: object, text: string) =>
    send(toNodeHandler(gate, options) as never, 'application/json', text, (rawBody) => ({
      rawBody,
      body: JSON.parse(String(rawBody)),
    }));

  it('gives `verify` the bytes in `rawBody`, within the size limit', async () => {
    const options = { verify: (bytes: Buffer) => bytes.toString() === '[ 1]', maxBodyBytes: 4 };
    const statuses = ['[ 1]', '[1]', '[  1]'].map((text) => sendJson(options, text));
    expect(await Promise.all(statuses)).toEqual([200, 401, 413]);
  });

  it('does not parse a JSON string again', async () => {
    await sendJson({}, '"[1]"');
    expect(handler).toHaveBeenCalledWith('[1]', expect.anything());
  });

  it('gives the handler every uploaded file', async () => {
    const schemas = { in: z.object({ photos: z.array(z.file()) }), out: z.unknown() };
    const route = toNodeHandler(withGate(schemas, handler), { accept: ['form'] });
    const files = ['a', 'b'].map((originalname) => ({
      fieldname: 'photos',
      originalname,
      buffer: Buffer.from('x'),
    }));
    await send(route as never, 'multipart/form-data', 'x', () => ({ body: {}, files }));
    expect(handler.mock.lastCall).toMatchObject([{ photos: [{ name: 'a' }, { name: 'b' }] }, {}]);
  });

  it.each([
    ['application/json', 400, 400],
    ['application/json', undefined, 500],
    ['text/xml', 400, 415],
  ])(
    'answers %s, if `body` throws an error with the status %s, with %i',
    async (type, statusCode, status) => {
      const handle = toNodeHandler(gate);
      const get = raise(Object.assign(new Error('Invalid JSON'), { statusCode }));
      const route = (request: never, response: never) =>
        handle(Object.defineProperty(request, 'body', { get }), response);
      expect(await send(route as never, type, '{', () => ({}))).toBe(status);
    },
  );

  it.each([
    ['photo', {}, 500],
    ['photo', { input: () => ({}) }, 500],
    ['photo', { input: () => ({ photo: new File([], 'a') }) }, 200],
    ['other', {}, 200],
  ])('does not lose a declared file that is on disk: %#', async (fieldname, options, status) => {
    const schemas = { in: z.object({ photo: z.file().optional() }), out: z.unknown() };
    const route = toNodeHandler(withGate(schemas, handler), { accept: ['form'], ...options });
    const parse = () => ({ body: {}, file: { fieldname } });
    expect(await send(route as never, 'multipart/form-data', 'x', parse)).toBe(status);
  });
});

describe('when an HTTP/2 client aborts while `context` waits', () => {
  async function abort(method: string) {
    const client = new AbortController();
    const handle = toNodeHandler(gate, {
      async context(request: NodeJS.EventEmitter & { headers: Record<string, never> }) {
        client.abort();
        await once(request, 'close');
        return {};
      },
    });
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    onTestFinished(() => void (session.destroy(), server.close()));
    const settings = { endStream: false, signal: client.signal };
    session.request({ ':method': method }, settings).on('error', () => {});
    await handle(...((await once(server, 'request')) as Parameters<typeof handle>));
  }

  it('does not run the handler without the body', async () => {
    await abort('DELETE');
    expect(handler).not.toHaveBeenCalled();
  });

  it("closes the reply's stream", async () => {
    const cancel = vi.fn();
    handler.mockReturnValue(new ReadableStream({ cancel }));
    await abort('GET');
    await expect.poll(() => cancel).toHaveBeenCalled();
  });
});

describe('a thrown Response', () => {
  const fetchWith = async (status: number) => {
    const headers = { 'set-cookie': 'secret=1', 'x-secret': '1' };
    const url = await listen((_request, response) =>
      response.writeHead(status, headers).end('secret'),
    );
    return fetch(`${url}?key=secret`, { redirect: 'manual' });
  };
  const everythingIn = async (response: Response) =>
    [...response.headers].join() + (await response.text());

  it.each(['handler', 'context', 'verify', 'params', 'input', 'respond'])(
    'is a logged 500 if it is a failure from `fetch`, in the %s',
    async (name) => {
      const theirs = await fetchWith(401);
      if (name === 'handler') handler.mockImplementation(raise(theirs));
      const response = await fetch(
        await serve(name === 'handler' ? {} : { [name]: raise(theirs) }),
      );
      expect(response.status).toBe(500);
      expect(await everythingIn(response)).not.toContain('secret');
      expect(log()).toContain('Handler threw: A Response with status 401 from `fetch` was thrown');
      expect(log()).not.toContain('secret');
      expect(theirs.bodyUsed).toBe(true);
    },
  );

  it('then goes through the hooks like any other crash', async () => {
    handler.mockImplementation(raise(await fetchWith(400)));
    const onError = vi.fn();
    const respond = (result: object, status: number) => Response.json(result, { status });
    const response = await fetch(await serve({ onError, respond, errorStatus: () => 502 }));
    expect([response.status, await response.json()]).toEqual([
      502,
      { ok: false, error: { kind: 'handler', message: 'Something went wrong', issues: [] } },
    ]);
    expect(onError.mock.calls).toMatchObject([[{ kind: 'handler', thrown: true }]]);
  });

  it.each<[string, number, () => Promise<() => unknown>]>([
    ["the app's own", 403, async () => raise(new Response('secret', { status: 403 }))],
    ['returned', 404, () => fetchWith(404).then((response) => () => response)],
  ])('is sent if it is %s', async (_name, status, makeHandler) => {
    handler.mockImplementation(await makeHandler());
    const response = await fetch(await serve({}));
    expect([response.status, await response.text(), log()]).toEqual([status, 'secret', '']);
  });

  it.each([200, 399, 500])(
    'is a crash in a gate and in `toFetchHandler` too, for a %i',
    async (status) => {
      handler.mockImplementation(raise(await fetchWith(status)));
      const message = expect.stringContaining(`status ${status} from \`fetch\``);
      expect(gate(1)).toMatchObject({ error: { thrown: true, error: { message } } });
      const response = await toFetchHandler(gate)(new Request('http://localhost'));
      expect(response.status).toBe(500);
      expect(await everythingIn(response)).not.toContain('secret');
    },
  );
});

it("uses options that are a class's getters", async () => {
  class Options {
    #status = 201;
    get status() {
      return this.#status;
    }
  }
  expect((await fetch(await serve(new Options()))).status).toBe(201);
});

it('says which encoding it takes, only in the 415 for a Content-Encoding', async () => {
  const url = await serve({});
  const send = async (headers: Record<string, string>) => {
    const init = { method: 'POST', body: '1', headers };
    const replies = [await fetch(url, init), await toFetchHandler(gate)(new Request(url, init))];
    return replies.map((reply) => `${reply.status} ${reply.headers.get('accept-encoding')}`);
  };
  expect(await send({ 'content-type': 'application/json', 'content-encoding': 'gzip' })).toEqual([
    '415 identity',
    '415 identity',
  ]);
  expect(await send({ 'content-type': 'text/xml' })).toEqual(['415 null', '415 null']);
});
