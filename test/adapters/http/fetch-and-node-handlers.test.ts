import { createReadStream } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler, toHttpResponse, toNodeHandler } from '../../../src/adapters/http/index.js';
import { withGate } from '../../../src/index.js';
import { captureLog, withStatus } from '../../support/adapters.js';
import { identity, raise } from '../../support/gates.js';
import { listen } from '../../support/node.js';

type Ask = (gate: never, options: object, path: string, init: RequestInit) => Promise<Response>;

const handlers: Record<string, Ask> = {
  toFetchHandler: (gate, options, path, init) =>
    toFetchHandler(gate, options as never)(new Request(`http://localhost${path}`, init)),
  toNodeHandler: async (gate, options, path, init) =>
    fetch((await listen(toNodeHandler(gate, options as never))) + path, {
      ...init,
      redirect: 'manual',
    }),
};

const json = (body: string, method = 'POST') => ({
  method,
  body,
  headers: { 'content-type': 'application/json' },
});

/** A JSON request without Content-Length, whose parts arrive one at a time. */
function inChunks(parts: string[]) {
  async function* send() {
    for (const part of parts) yield await sleep(5, Buffer.from(part));
  }
  return {
    ...json(''),
    body: Readable.toWeb(Readable.from(send())),
    duplex: 'half',
  } as RequestInit;
}

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

describe.each(Object.entries(handlers))('%s', (_name, ask) => {
  const echo = (schema: z.ZodType, options: object, path = '/', init: RequestInit = {}) =>
    ask(withGate({ in: schema, out: z.unknown() }, identity) as never, options, path, init);
  const give = (handler: () => unknown, options = {}, init: RequestInit = {}) =>
    ask(withGate({ in: z.void(), out: z.unknown() }, handler) as never, options, '/', init);
  const bodyOf = async (responding: Promise<Response>) => (await responding).json();

  describe('params', () => {
    const Post = z.strictObject({ id: z.int(), title: z.string().optional() });
    const params = async () => ({ id: '7', org: 'acme', title: undefined });

    it('are read by the schema, and override the query or body', async () => {
      const form = { method: 'POST', body: new URLSearchParams('id=1&id.x=2&title=a') };
      for (const [path, init] of [
        ['/?id=x&id=%E9&title=a', {}],
        ['/', json('{"id": 1, "title": "a"}')],
        ['/', form],
      ] as const) {
        const options = { params, accept: ['json', 'form'] };
        expect(await bodyOf(echo(Post, options, path, init))).toEqual({ id: 7, title: 'a' });
      }
      expect(await bodyOf(echo(Post, { params }, '/', { method: 'POST' }))).toEqual({ id: 7 });
    });

    it('are refused by the schema, with the cause', async () => {
      const options = { params: () => ({ id: '9007199254740993' }) };
      for (const init of [{}, json('{"id": 1}')]) {
        expect((await bodyOf(echo(Post, options, '/', init))).issues).toMatchObject([
          { path: ['id'], message: expect.stringContaining('too long') },
        ]);
      }
    });

    it('hide no body that is not an object', async () => {
      for (const body of ['[]', 'null', '"a"']) {
        expect((await echo(Post, { params }, '/', json(body))).status).toBe(400);
      }
    });

    it("pick a union's branch, or follow the one that the body picks", async () => {
      const Pet = z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('cat'), id: z.int() }),
        z.object({ kind: z.literal('dog'), id: z.string() }),
      ]);
      const dog = { kind: 'dog', id: '007' };
      expect(await bodyOf(echo(Pet, { params: () => ({ kind: 'dog' }) }, '/?id=007'))).toEqual(dog);
      const byBody = echo(Pet, { params: () => ({ id: '007' }) }, '/', json('{"kind": "dog"}'));
      expect(await bodyOf(byBody)).toEqual(dog);
    });

    it('may be lists, or converted already, and reach past a preprocess as text', async () => {
      const Page = z.object({ path: z.array(z.string()), n: z.int() });
      const route = { path: ['a', 'b'], n: 2 };
      expect(await bodyOf(echo(Page, { params: () => route }))).toEqual(route);
      const Prepared = z.preprocess(identity, z.object({ id: z.string() }));
      expect(await bodyOf(echo(Prepared, { params }, '/', json('{"id": "1"}')))).toEqual({
        id: '7',
      });
    });

    it('come before `input`, and must be an object', async () => {
      const input = vi.fn(identity);
      await echo(Post, { params, input });
      expect(input.mock.calls[0]![0]).toEqual({ id: 7 });
      expect((await echo(Post, { params: () => '7' }, '/?id=1')).status).toBe(500);
      expect(log()).toContain('`params` must return an object');
    });
  });

  describe('verify', () => {
    it('gets the exact bytes before they are decoded, on every request', async () => {
      const verify = vi.fn((_bytes: Uint8Array) => true);
      await echo(z.any(), { verify }, '/', json('\ufeff{ "a": '));
      await echo(z.any(), { verify });
      const sent = verify.mock.calls.map(([bytes]) => Buffer.from(bytes).toString());
      expect(sent).toEqual(['\ufeff{ "a": ', '']);
    });

    it('gets a Buffer, whether the body came in no chunk, one or several', async () => {
      const verify = vi.fn((_bytes: Uint8Array) => true);
      for (const parts of [[], ['[1]'], ['[', '1', ']']]) {
        await echo(z.any(), { verify }, '/', inChunks(parts));
      }
      const got = verify.mock.calls.map(([bytes]) => Buffer.isBuffer(bytes) && bytes.toString());
      expect(got).toEqual(['', '[1]', '[1]']);
    });

    it.each([false, undefined, 1, 'true', {}])('answers %o with 401', async (answer) => {
      expect((await echo(z.any(), { verify: async () => answer }, '/', json('{'))).status).toBe(
        401,
      );
    });

    it('is not run on a body past the limit', async () => {
      const verify = vi.fn();
      expect((await echo(z.any(), { verify, maxBodyBytes: 1 }, '/', json('12'))).status).toBe(413);
      expect(verify).not.toHaveBeenCalled();
    });
  });

  describe('respond', () => {
    const respond = async (result: object, status: number) => Response.json(result, { status });

    it('gets the plain result and the status, and nothing hidden', async () => {
      const made = await give(() => 1, { respond, status: 201 });
      expect([made.status, await made.json()]).toEqual([201, { ok: true, data: 1 }]);
      expect(await bodyOf(give(raise('secret'), { respond }))).toEqual({
        ok: false,
        error: { kind: 'handler', message: 'Something went wrong', issues: [] },
      });
      expect(log()).toContain('secret');
      const hiding = { respond, errorStatus: () => 502 };
      expect(await (await give(() => new Error('secret'), hiding)).text()).not.toContain('secret');
      expect((await bodyOf(echo(z.any(), { respond }, '/', json('{')))).error.message).toContain(
        'JSON',
      );
    });

    it('may leave the reply as it is, or send data that JSON cannot carry', async () => {
      expect(await bodyOf(give(() => 1, { respond() {} }))).toBe(1);
      const asText = ({ data }: { data: bigint }) => new Response(String(data));
      expect(await (await give(() => 1n, { respond: asText })).text()).toBe('1');
      const onFailure = ({ ok }: { ok: boolean }) => (ok ? undefined : new Response('ours'));
      expect(await (await give(() => 1n, { respond: onFailure })).text()).toBe('ours');
    });

    it.each([
      raise(new Error('secret')),
      () => ({ secret: 1 }),
      () => new Error('secret'),
      () => null,
    ])('is a reported 500 when it throws or gives no Response: %#', async (broken) => {
      const response = await give(() => 1, { respond: broken });
      expect([response.status, (await response.json()).detail]).toEqual([
        500,
        'Something went wrong',
      ]);
      expect(log()).toMatch(/secret|must return a Response/);
    });

    it("keeps an error's headers", async () => {
      const error = Object.assign(withStatus(429), { headers: { 'Retry-After': 3 } });
      expect((await give(() => error, { respond })).headers.get('retry-after')).toBe('3');
    });
  });

  it('sends a chosen status when there is no data', async () => {
    const responses = [await give(() => undefined, { status: 202 }), await give(() => undefined)];
    expect(responses.map(({ status }) => status)).toEqual([202, 204]);
    expect([await responses[0]!.text(), responses[0]!.headers.get('content-type')]).toEqual([
      '',
      null,
    ]);
  });

  it('applies the size limit to a chunked body', async () => {
    const statusWith = async (maxBodyBytes: number) =>
      (await echo(z.any(), { maxBodyBytes }, '/', inChunks(['[1', ',2', ']']))).status;
    expect([await statusWith(5), await statusWith(4)]).toEqual([200, 413]);
  });

  it('reads a body as JSON if `accept` lists its media type', async () => {
    const send = (type: string, body = '{"a": 1}') =>
      echo(z.any(), { accept: ['Text/Plain', 'application/csp-report'] }, '/', {
        ...json(body),
        headers: { 'content-type': type },
      });
    for (const type of ['text/plain;charset=UTF-8', 'application/CSP-report']) {
      expect(await bodyOf(send(type))).toEqual({ a: 1 });
      expect((await bodyOf(send(type, 'a=1'))).detail).toContain('Malformed JSON');
    }
    for (const type of ['application/json', 'text/html', 'application/x-www-form-urlencoded']) {
      expect(await bodyOf(send(type))).toMatchObject({
        status: 415,
        detail: 'The Content-Type must be Text/Plain or application/csp-report',
      });
    }
    const asKind = { ...json('1'), headers: { 'content-type': 'json' } };
    expect((await echo(z.any(), {}, '/', asKind)).status).toBe(415);
  });

  it('sends every cookie', async () => {
    const headers = ['a=1', 'b=2'].map((cookie): [string, string] => ['set-cookie', cookie]);
    const response = await give(() => new Response(null, { headers }));
    expect(response.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
  });

  it("hides another server's error, which Wreck throws as a Boom error", async () => {
    const boom = (data: object | null) =>
      Object.assign(new Error('Told'), { isBoom: true, output: { statusCode: 401 }, data });
    expect((await give(raise(boom(null)))).status).toBe(401);
    const response = await give(raise(boom({ isResponseError: true })));
    expect([response.status, (await response.json()).detail]).toEqual([
      500,
      'Something went wrong',
    ]);
  });

  it('gives `errorStatus` the usual status', async () => {
    const errorStatus = (_error: unknown, usual: number) => (usual === 400 ? 422 : usual);
    expect((await echo(z.number(), { errorStatus }, '/', json('"a"'))).status).toBe(422);
    expect((await echo(z.number(), { errorStatus, maxBodyBytes: 1 }, '/', json('12'))).status).toBe(
      413,
    );
  });

  describe('data that is not JSON', () => {
    const BINARY = 'application/octet-stream';
    async function* chunks() {
      yield 'h';
      yield Buffer.from('i');
    }

    it.each<[string, () => unknown, string]>([
      ['a Buffer', () => Buffer.from('hi'), BINARY],
      ['an ArrayBuffer', () => Uint8Array.of(104, 105).buffer, BINARY],
      ['part of one', () => new DataView(Uint8Array.of(0, 104, 105).buffer, 1), BINARY],
      ['a Blob', () => new Blob(['hi'], { type: 'text/csv' }), 'text/csv'],
      ['a File with no type', () => new File(['hi'], 'a'), BINARY],
      ['a web stream', () => new Blob(['hi']).stream(), BINARY],
      ["one of Node's", () => Readable.from(chunks()), BINARY],
      ['an async generator', chunks, BINARY],
      ['a Response', () => new Response('hi', { headers: { 'content-type': 'a/b' } }), 'a/b'],
    ])('sends %s', async (_name, make, type) => {
      const response = await give(make);
      expect([response.headers.get('content-type'), await response.text()]).toEqual([type, 'hi']);
      expect((await give(make, {}, { method: 'HEAD' })).status).toBe(200);
    });

    it('sends a Response with its own status', async () => {
      const response = await give(() => Response.redirect('http://localhost/a', 303), {
        status: 201,
      });
      expect([response.status, response.headers.get('location')]).toEqual([
        303,
        'http://localhost/a',
      ]);
    });

    it("keeps a file's name as text", async () => {
      const { headers } = await give(() => new File([], 'é"\r\nSet-Cookie: a=1\ud800'));
      expect(headers.get('content-disposition')).toBe(
        `attachment; filename="____Set-Cookie: a=1_"; filename*=UTF-8''%C3%A9%22%0D%0ASet-Cookie%3A%20a%3D1%EF%BF%BD`,
      );
      expect(headers.has('set-cookie')).toBe(false);
    });

    it.each([() => ({ a: Buffer.from('hi') }), () => [new Blob([])], () => [Readable.from([])]])(
      'is a reported 500 inside JSON: %#',
      async (make) => {
        expect((await give(make)).status).toBe(500);
        expect(log()).toContain('which JSON cannot carry');
      },
    );

    it.each([
      [{ row: Object.create({ tags: new Map() }) }, 'field row.tags holds a Map'],
      [{ rows: [{ tags: new Set() }] }, 'field rows[0].tags holds a Set'],
      [{ same: Array(2).fill({}), rows: [1, { id: 1n }] }, 'field rows[1].id holds a BigInt'],
      [{ 'a\nb': NaN }, 'field a\\nb holds NaN'],
    ])('names the field in the log, and not in the reply: %#', async (data, logged) => {
      expect(await (await give(() => data)).text()).not.toContain('field');
      expect(log()).toContain(logged);
    });

    it.each([
      [() => createReadStream('no such file'), 'ENOENT'],
      [() => Readable.from([{ row: 1 }]), 'must give text or bytes'],
    ])('is a reported 500 when a stream fails before its first byte: %#', async (make, logged) => {
      const response = await give(make);
      expect([response.status, (await response.json()).status]).toEqual([500, 500]);
      expect(log().split(logged)).toHaveLength(2);
    });

    it('breaks off and reports a stream that fails later', async () => {
      async function* failing() {
        yield 'h';
        throw new Error('late');
      }
      await expect(give(failing).then((response) => response.text())).rejects.toThrow();
      expect(log()).toContain('late');
    });

    it('is not a page of results that can be iterated, or JSON that mimics a reply', async () => {
      expect(await bodyOf(give(() => ({ data: [], [Symbol.asyncIterator]: chunks })))).toEqual({
        data: [],
      });
      const mimic = { type: 'DataWithResponseInit', data: 1, init: { status: 302 } };
      expect(
        await bodyOf(echo(z.any(), { input: identity }, '/', json(JSON.stringify(mimic)))),
      ).toEqual(mimic);
    });
  });

  it("sends three of an error's headers, if they are valid and it is not hidden", async () => {
    const failing = (status: number, headers: object, more = {}) =>
      give(() => Object.assign(withStatus(status), { headers, code: 'why' }, more));
    const headers = { Allow: ['GET', 'PUT'], 'retry-after': 5, 'Set-Cookie': 'a=1', 'x-id': '1' };
    const shown = await failing(405, { ...headers, 'WWW-Authenticate': 'Basic\r\nX: 1' });
    const valuesIn = (response: Response) =>
      ['allow', 'retry-after', 'set-cookie', 'x-id', 'www-authenticate', 'x'].flatMap(
        (name) => response.headers.get(name) ?? [],
      );
    expect(valuesIn(shown)).toEqual(['GET, PUT', '5']);
    expect(await shown.json()).toMatchObject({ status: 405, detail: 'Told', code: 'why' });
    expect(valuesIn(await failing(401, new Headers({ 'www-authenticate': 'Basic' })))).toEqual([
      'Basic',
    ]);
    expect(
      valuesIn(await failing(401, { 'www-authenticate': 'Basic realm="€"', allow: {} })),
    ).toEqual([]);

    for (const [status, more] of [
      [503, {}],
      [405, { expose: false }],
    ] as const) {
      const hidden = await failing(status, headers, more);
      expect([hidden.status, valuesIn(hidden)]).toEqual([status, []]);
      expect(await hidden.text()).not.toMatch(/Told|why/);
    }
    expect(log().match(/Handler failed: PublicError: Told/g)).toHaveLength(2);
  });
});

it('is a reported 500 in toNodeHandler when a Response cannot be sent', async () => {
  const used = new Response('a');
  await used.text();
  const odd = new Response(null, { headers: { 'set-cookie': 'a=1', 'x-odd': '\x01' } });
  for (const data of [used, odd, Response.error()]) {
    const gate = withGate({ in: z.void(), out: z.unknown() }, () => data);
    const response = await fetch(await listen(toNodeHandler(gate)));
    expect([response.status, response.headers.has('set-cookie')]).toEqual([500, false]);
  }
  expect(log().match(/Handler threw: TypeError/g)).toHaveLength(3);
});

it('ends no process under node:http with a signal that nothing would catch', async () => {
  const signal = Object.assign(new Error(), { digest: 'NEXT_NOT_FOUND' });
  const gate = withGate({ in: z.void(), out: z.void() }, raise(signal));
  expect((await fetch(await listen(toNodeHandler(gate)))).status).toBe(500);
});

it('gives bytes from toHttpResponse, and a reported 500 for a file', () => {
  const bytes = Buffer.from('hi');
  expect(toHttpResponse({ ok: true, data: bytes }).body).toBe(bytes);
  expect(toHttpResponse({ ok: true, data: new Blob([]) }).status).toBe(500);
});

it('has the title of every registered error status', () => {
  // RFC 9110 renamed two, and 509 was never registered.
  const titles = {
    ...STATUS_CODES,
    413: 'Content Too Large',
    422: 'Unprocessable Content',
    509: 'Server Error',
  };
  for (const [status, title] of Object.entries(titles).filter(
    ([status]) => Number(status) >= 400,
  )) {
    const { body } = toHttpResponse({
      ok: false,
      error: { kind: 'handler', error: withStatus(Number(status)) },
    });
    expect(JSON.parse(body!).title).toBe(title);
  }
});

it('stops a stream in toFetchHandler if the client leaves before its first byte', async () => {
  const cancel = vi.fn();
  const gate = withGate({ in: z.void(), out: z.unknown() }, () => new ReadableStream({ cancel }));
  for (const signal of [AbortSignal.abort(), AbortSignal.timeout(20)]) {
    await toFetchHandler(gate)(new Request('http://localhost', { signal }));
  }
  expect(cancel).toHaveBeenCalledTimes(2);
});
