import { gzipSync } from 'node:zlib';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler, toHttpResponse } from '../../../src/adapters/http/index.js';
import { fromForm } from '../../../src/form/index.js';
import { FieldError, PublicError, withGate } from '../../../src/index.js';
import { captureLog, post, sdkError, withStatus } from '../../support/adapters.js';
import { failureOf, identity, raise } from '../../support/gates.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const echo = (schema: z.ZodType = z.unknown()) =>
  withGate({ in: schema, out: z.unknown() }, identity);
const handle = toFetchHandler(echo(), { accept: ['json', 'form'] });

async function reply(responding: Promise<Response>) {
  const response = await responding;
  const text = await response.text();
  return { status: response.status, body: text ? JSON.parse(text) : undefined };
}
const problem = (status: number, detail: string) => ({
  status,
  body: { status, detail: expect.stringContaining(detail) },
});

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

describe('toHttpResponse', () => {
  const answer = (handler: () => unknown, options = {}) =>
    toHttpResponse(
      withGate(
        { in: z.void(), out: z.unknown().refine((v) => v !== 'secret') },
        handler,
      )(undefined),
      options,
    );

  it('gives JSON with `status`, or 204 for undefined', () => {
    expect(answer(() => ({ at: new Date(0) }), { status: 201 })).toStrictEqual({
      status: 201,
      headers: { 'content-type': 'application/json' },
      body: '{"at":"1970-01-01T00:00:00.000Z"}',
    });
    expect(answer(() => null)).toMatchObject({ status: 200, body: 'null' });
    const empty = { status: 204, headers: {}, body: undefined };
    expect(answer(() => undefined)).toStrictEqual(empty);
    expect(answer(() => undefined, { status: 200 })).toStrictEqual(empty);
    expect(answer(() => undefined, { status: 202 })).toStrictEqual({ ...empty, status: 202 });
    expect(answer(() => 1, { status: 204 })).toStrictEqual(empty);
  });

  it('gives a problem document for bad input', () => {
    const { status, headers, body } = toHttpResponse(
      failureOf(z.object({ a: z.email('Bad') }), { a: '' }),
    );
    expect([status, headers]).toEqual([400, { 'content-type': 'application/problem+json' }]);
    expect(JSON.parse(body!)).toStrictEqual({
      title: 'Bad Request',
      status: 400,
      detail: 'Invalid input',
      issues: [{ path: ['a'], code: 'invalid_format', message: 'Bad' }],
    });
    expect(log()).toBe('');
  });

  it.each([
    [new PublicError('Told'), 422],
    [new FieldError('a', 'Told'), 422],
    [withStatus(404), 404],
    [withStatus(409, 'statusCode'), 409],
    ...[200, 600, '404', 404.5].map((status) => [withStatus(status), 422] as const),
  ])('tells the client a public error: %#', (error, status) => {
    expect(JSON.parse(answer(() => error).body!)).toMatchObject({ status, detail: 'Told' });
    expect(log()).toBe('');
  });

  const circular: Record<string, unknown> = {};
  circular.self = circular;
  it.each([
    [() => withStatus(503), 503, 'Told'],
    [raise(sdkError(404)), 500, 'Told'],
    [() => 'secret', 500, 'Invalid output'],
    [() => ({ n: 1n }), 500, 'BigInt'],
    [() => circular, 500, 'circular'],
    [() => [{ tags: new Set([1]) }], 500, 'a Set, which JSON cannot carry'],
    [() => ({ n: NaN }), 500, 'NaN, which JSON cannot carry'],
    [() => identity, 500, 'a function, which JSON cannot carry'],
  ])('hides and logs a failure that is ours: %#', (handler, status, logged) => {
    expect(JSON.parse(answer(handler).body!)).toStrictEqual({
      title: expect.any(String),
      status,
      detail: 'Something went wrong',
      issues: [],
    });
    expect(log()).toContain(logged);
  });

  it('lets `errorStatus` choose a status, but not reveal a crash', () => {
    const told = () => new PublicError('Told');
    expect(answer(told, { errorStatus: () => 409 }).status).toBe(409);
    for (const errorStatus of [() => undefined, () => 200, raise('broken')]) {
      expect(answer(told, { errorStatus }).status).toBe(422);
    }
    expect(answer(raise('Told'), { errorStatus: () => 400 }).body).not.toContain('Told');
    expect(answer(told, { errorStatus: () => 502 }).body).not.toContain('Told');
    expect(log()).toContain('Handler failed: PublicError: Told');
  });
});

describe('the input', () => {
  const Query = z.object({ q: z.number(), tags: z.array(z.string()) });

  it('is the query for GET, HEAD and a DELETE with no body', async () => {
    const handler = toFetchHandler(echo(Query));
    const ask = (method: string) =>
      reply(handler(new Request('http://localhost/?q=1&tags=%C3%A9+5%', { method })));
    expect(await ask('GET')).toEqual({ status: 200, body: { q: 1, tags: ['é 5%'] } });
    expect(await ask('DELETE')).toEqual(await ask('GET'));
    expect(await ask('HEAD')).toEqual({ status: 200, body: undefined });
    expect((await reply(handle(post('{"a":1}', {}, 'DELETE')))).body).toEqual({ a: 1 });
  });

  it('is undefined for an empty body, and for no query when the schema takes nothing', async () => {
    const handler = toFetchHandler(echo(z.undefined()));
    for (const request of [
      post(''),
      post(null),
      new Request('http://localhost', { method: 'POST' }),
      new Request('http://localhost'),
    ]) {
      expect((await handler(request)).status).toBe(204);
    }
  });

  it('is a form of unticked boxes for an empty URL-encoded body', async () => {
    const handler = toFetchHandler(echo(z.object({ news: z.boolean() })), { accept: ['form'] });
    expect((await reply(handler(post('', FORM)))).body).toEqual({ news: false });
  });

  it("can take in the framework's arguments, and the default context is the request", async () => {
    const seen = vi.fn();
    const gate = withGate(
      { in: z.unknown(), out: z.void() },
      (input, request: Request) => void seen(input, request),
    );
    const request = post('1');
    await toFetchHandler(gate, { input: async (decoded, _request, id: string) => [decoded, id] })(
      request,
      'x',
    );
    expect(seen).toHaveBeenCalledWith([1, 'x'], request);
  });

  it('is not read when `context` refuses', async () => {
    const request = post('{');
    expect((await toFetchHandler(echo(), { context: () => withStatus(401) })(request)).status).toBe(
      401,
    );
    expect(request.bodyUsed).toBe(false);
  });

  it('is decoded once, within its own limits, when `in` uses fromForm', async () => {
    const handler = toFetchHandler(echo(fromForm(Query, { maxFields: 2 })), { accept: ['form'] });
    expect((await reply(handler(post('q=1&tags=a', FORM)))).body).toEqual({ q: 1, tags: ['a'] });
    expect(await reply(handler(post('q=1&tags=a&tags=b', FORM)))).toMatchObject(
      problem(400, 'limit is 2'),
    );
  });

  it('is our crash when something else has read the body', async () => {
    const request = post('1');
    await request.text();
    expect((await handle(request)).status).toBe(500);
    expect(log()).toContain('was read before');
  });
});

describe('the type of a body', () => {
  it.each([
    'APPLICATION/JSON',
    'application/merge-patch+json',
    'application/json ; charset="UTF-8"',
  ])('may be %s', async (type) => {
    expect((await reply(handle(post('1', { 'content-type': type })))).body).toBe(1);
  });

  it.each([
    FORM['content-type'],
    'multipart/form-data; boundary=x',
    'text/plain',
    'text/plain; application/json',
    'application/jsonp',
  ])('may not be %s by default, unless it is empty and from no page', async (type) => {
    const send = (body: string, headers = {}) =>
      reply(toFetchHandler(echo())(post(body, { 'content-type': type, ...headers })));
    const refusal = problem(415, 'Content-Type must be application/json');
    expect(await send('1')).toMatchObject(refusal);
    expect(await send('', { origin: 'https://example.com' })).toMatchObject(refusal);
    expect(await send('')).toEqual({ status: 204, body: undefined });
  });

  it('may not be missing, or JSON where only forms are accepted', async () => {
    const untyped = new Request('http://localhost', { method: 'POST', body: new Uint8Array([49]) });
    expect((await handle(untyped)).status).toBe(415);
    expect((await toFetchHandler(echo(), { accept: ['form'] })(post('1'))).status).toBe(415);
  });
});

describe('bodies as clients send them', () => {
  const value = { name: 'Zoë “€”' };
  const json = JSON.stringify(value);
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  const latin1 = (text: string) => Buffer.from(text, 'latin1');
  const typed = (charset: string, type = 'application/json') => ({
    'content-type': `${type}; charset=${charset}`,
  });
  const byteByByte = (bytes: Uint8Array) =>
    new ReadableStream({
      start(controller) {
        for (const byte of bytes) controller.enqueue(Uint8Array.of(byte));
        controller.close();
      },
    });
  const MULTIPART = { 'content-type': 'multipart/form-data; boundary=b' };
  const part = (text: string) =>
    `--b\r\nContent-Disposition: form-data; name="name"\r\n\r\n${text}\r\n--b--\r\n`;
  const escaped = new URLSearchParams(value).toString();

  it.each([
    ['a byte-order mark', `\ufeff${json}`, {}],
    ['a byte-order mark against the declared charset', `\ufeff${json}`, typed('iso-8859-1')],
    ['UTF-16LE with a mark', utf16(`\ufeff${json}`), typed('utf-16')],
    ['UTF-16BE with a mark', utf16(`\ufeff${json}`).swap16(), typed('utf-16')],
    ['UTF-16LE with none', utf16(json), typed('utf-16le')],
    ['UTF-16BE with none', utf16(json).swap16(), typed('utf-16be')],
    ['declared windows-1252', latin1('{"name":"Zo\xeb \x93\x80\x94"}'), typed('windows-1252')],
    ['CRLF', `${JSON.stringify(value, null, 2)}\n`.replaceAll('\n', '\r\n'), {}],
    ['chunks that split characters', byteByByte(Buffer.from(json)), {}],
    ['a form from a file', `\ufeff${escaped}\r\n`, FORM],
    ['a form in UTF-16', utf16(`\ufeff${escaped}`), typed('utf-16', FORM['content-type'])],
    [
      'a form with a mark against its charset',
      `\ufeff${escaped}`,
      typed('latin1', FORM['content-type']),
    ],
    ['an unescaped form', 'name=Zoë+“€”', FORM],
    ['a form in windows-1252', 'name=Zo%EB+%93%80%94', typed('windows-1252', FORM['content-type'])],
    ['multipart', part(value.name), MULTIPART],
  ])('reads %s as it reads a clean one', async (_name, body, headers) => {
    expect(await reply(handle(post(body, headers)))).toEqual({ status: 200, body: value });
  });

  it('keeps a U+FFFD that was really sent, and reads Shift JIS', async () => {
    for (const request of [
      post('{"name":"\ufffd"}'),
      post('name=%EF%BF%BD', FORM),
      post(part('\ufffd'), MULTIPART),
    ]) {
      expect((await reply(handle(request))).body).toEqual({ name: '\ufffd' });
    }
    expect(
      (await reply(handle(post('a=%83A', typed('shift_jis', FORM['content-type']))))).body,
    ).toEqual({ a: 'ア' });
  });

  it.each([
    ['{"secret": 1,}', {}, 400, 'Malformed JSON at position 13'],
    ['secret', {}, 400, 'Malformed JSON'],
    ['--b\r\nnope', MULTIPART, 400, 'Malformed multipart'],
    [latin1('"Zo\xeb"'), {}, 400, 'not valid UTF-8'],
    [latin1('"Zo\xeb"'), typed('us-ascii'), 400, 'not valid US-ASCII'],
    [utf16('\ufeff"\ud800"'), typed('utf-16le'), 400, 'not valid UTF-16LE'],
    [utf16(`\ufeff${json}`), {}, 400, 'UTF-16'],
    [utf16('{"secret":1}'), {}, 400, 'UTF-16'],
    [utf16('{"secret":1}').swap16(), {}, 400, 'UTF-16'],
    [utf16('secret=1'), FORM, 400, 'UTF-16'],
    [utf16('\ufeffsecret=1'), FORM, 400, 'UTF-16'],
    [gzipSync(escaped), FORM, 400, 'gzip'],
    [latin1('a=\xeb'), typed('not-ascii', FORM['content-type']), 415, 'charset "not-ascii"'],
    [latin1('\xff\xfe\0\x001\0\0\0'), {}, 400, 'UTF-32'],
    ['name=Zo%EB', FORM, 400, 'not valid UTF-8'],
    [latin1(part('Zo\xeb')), MULTIPART, 400, 'not valid UTF-8'],
    ['1', typed('klingon'), 415, 'charset "klingon"'],
    [gzipSync(json), { 'content-encoding': 'gzip' }, 415, 'Content-Encoding'],
    [gzipSync(json), {}, 400, 'gzip'],
  ])('names the cause when it cannot: %#', async (body, headers, status, detail) => {
    const answer = await reply(handle(post(body, headers)));
    expect(answer).toMatchObject(problem(status, detail));
    expect(JSON.stringify(answer)).not.toContain('secret');
    expect(log()).toBe('');
  });

  it('refuses bad bytes in a query too', async () => {
    expect(await reply(handle(new Request('http://localhost/?a=%EB')))).toMatchObject(
      problem(400, 'not valid UTF-8'),
    );
  });

  it("takes a body that breaks off as the client's fault", async () => {
    const body = new ReadableStream({ pull: (controller) => controller.error(new Error('reset')) });
    expect(await reply(handle(post(body)))).toMatchObject(problem(400, 'ended early'));
    expect(log()).toBe('');
  });
});

describe('maxBodyBytes', () => {
  it('counts bytes, not characters', async () => {
    const handler = toFetchHandler(echo(), { maxBodyBytes: 4 });
    expect((await handler(post('"é"'))).status).toBe(200);
    expect(await reply(handler(post('"éa"')))).toMatchObject(problem(413, 'limit is 4 bytes'));
  });

  it.each([{}, { 'content-length': '2' }, { 'content-length': '9999999' }])(
    'stops reading an endless body, and leaves it to the host, with %o',
    async (headers) => {
      let sent = 0;
      const cancel = vi.fn();
      const pull = (controller: ReadableStreamDefaultController) => {
        sent += 65536;
        controller.enqueue(new Uint8Array(65536));
      };
      const request = post(new ReadableStream({ pull, cancel }), headers as never);
      const answer = await reply(handle(request));
      expect(answer).toMatchObject(problem(413, 'limit is 1048576 bytes'));
      expect([cancel.mock.calls, request.body!.locked]).toEqual([[], false]);
      expect(sent).toBeLessThan(1.2 * 2 ** 20);
    },
  );
});
