import { setTimeout as sleep } from 'node:timers/promises';
import { context as otelContext, propagation, SpanStatusCode, trace } from '@opentelemetry/api';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import express from 'express';
import { HTTPException } from 'hono/http-exception';
import createError from 'http-errors';
import { FieldError, passOn, PublicError, unwrap } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { identity } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { pastePage } from '../support/markdown.js';
import { CRASH, meaningOf, raise } from '../support/meaning.js';
import { listen, postJson } from '../support/servers.js';

// The code of docs/setup.md, as it stands there. Its parts for Sentry are in sentry.test.ts.

captureConsole();
const page = pastePage('docs/setup.md');
const { publicGate, appGate, adminGate } = await page.load('app-gate');

const ADA = { id: 'ada', role: 'member' };
const asAda = { context: () => ({ user: ADA }) };
const anything = { in: z.any(), out: z.any() };

describe('the set-up', () => {
  it.each([
    ['a stranger', undefined, [401, 'Sign in', 'reject']],
    ['a member', ADA, [403, 'Admins only', 'reject']],
    ['an admin', { ...ADA, role: 'admin' }, [400, 'Invalid input', 'reject']],
  ])('checks the permission of %s before the input', async (_name, user, meaning) => {
    const gate = adminGate('test', { ...anything, in: z.never() }, identity);
    expect(await meaningOf(gate, { context: () => ({ user }) })).toEqual(meaning);
  });

  it.each([
    [new PublicError('Gone', { status: 404 }), [404, 'Gone', 'reject']],
    [new FieldError('a', 'No'), [422, 'No', 'reject']],
    [new PublicError('secret', { status: 500 }), CRASH],
    [Object.assign(new Error('secret'), { status: 404 }), CRASH],
  ])('gives a thrown %s one meaning, in a handler and in `context`', async (error, meaning) => {
    expect(await meaningOf(appGate('test', anything, raise(error)), asAda)).toEqual(meaning);
    const context = () => Promise.reject(error);
    expect(await meaningOf(appGate('test', anything, identity), { context })).toEqual(meaning);
  });

  it.each([
    ['http-errors', createError.HttpError, (status: number) => createError(status, 'Told')],
    [
      'Hono',
      HTTPException,
      (status: number) => new HTTPException(status as 404, { message: 'Told' }),
    ],
  ])('can expose the errors of %s', async (_name, errorClass, make) => {
    const throwing = (status: number) =>
      appGate.expose(errorClass)('test', anything, raise(make(status)));
    expect(await meaningOf(throwing(404), asAda)).toEqual([404, 'Told', 'reject']);
    expect(await meaningOf(throwing(502), asAda)).toEqual(CRASH);
  });
});

it("serves the page's first gate", async () => {
  const url = await listen((await page.load('ban-user')).app);
  const statusOf = async (id: string, authorization: string, body?: string) => {
    const headers = { authorization, 'content-type': 'application/json' };
    return (await fetch(`${url}/users/${id}`, { method: 'DELETE', headers, body })).status;
  };
  expect(await statusOf('bob', 'Bearer demo')).toBe(204);
  expect(await statusOf('ada', 'Bearer demo', '{"id": "bob"}')).toBe(409);
  expect(await statusOf('bob', 'Bearer forged', '[]')).toBe(401);
  expect(await statusOf('bob', 'Bearer forged', '{')).toBe(400);
});

it('gives a workspace only to its members, whatever the input is', async () => {
  const { listMembers } = await page.load('workspace-gate');
  const route = toNodeHandler(listMembers, {
    context: (request: express.Request) => ({ user: { ...ADA, id: request.get('x-user') } }),
  });
  const url = await listen(express().post('/', route).post('/:workspaceId', route));
  const ask = async (user: string, path: string, body: string) => {
    const response = await postJson(url + path, body, { 'x-user': user });
    return response.ok ? response.json() : response.status;
  };
  expect(await ask('ada', '/w1', '{"workspaceId": "w2"}')).toEqual(['ada']);
  expect(await ask('ada', '/w2', '{"workspaceId": "w1"}')).toBe(404);
  expect(await ask('bob', '/w1', '{}')).toBe(404);
  for (const body of ['', 'null', '[]', '{"workspaceId": ["w1"]}', '{"workspaceId": {"$ne": 1}}']) {
    expect(await ask('ada', '/', body), body).toBe(404);
  }
});

describe('a gate that calls another', () => {
  it('gives the total, or the error of the inner gate', async () => {
    const { quote } = await page.load('quote');
    expect(await quote({ sku: 'tea', qty: 2 }, { user: ADA })).toEqual({ ok: true, data: 9 });
    expect((await quote({ sku: 'gin', qty: 1 }, { user: ADA })).error).toEqual({
      kind: 'handler',
      error: new PublicError('No such product', { status: 404 }),
    });
  });

  it.each([
    [
      'a PublicError',
      raise(new PublicError('Gone', { status: 404 })),
      anything,
      [404, 'Gone', 'reject'],
    ],
    ['a FieldError', () => new FieldError('a', 'No'), anything, [422, 'No', 'reject']],
    ['a crash', raise(new Error('secret')), anything, CRASH],
    ['invalid input', identity, { ...anything, in: z.never() }, CRASH],
    ['invalid output', identity, { ...anything, out: z.never() }, CRASH],
  ])('passes on %s, with `passOn` and with `unwrap`', async (_kind, handler, schemas, meaning) => {
    const inner = appGate('inner', schemas, handler);
    for (const pass of [passOn, unwrap]) {
      const handle = async (_input: unknown, context: object) => pass(await inner(1, context));
      expect(await meaningOf(appGate('outer', anything, handle), asAda)).toEqual(meaning);
    }
  });
});

it("makes an OpenTelemetry span for each call, inside the outer gate's", async () => {
  const exporter = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  onTestFinished(() => [trace, otelContext, propagation].forEach((api) => api.disable()));
  const traced = publicGate.around((await page.load('in-span')).inSpan);
  const inner = traced('inner', { in: z.int(), out: z.void() }, raise(new RangeError('Too far')));
  const outer = traced(
    'outer',
    anything,
    async (input: unknown) => (await inner(input)).error.kind,
  );

  expect([await outer(1), await outer('text')].map(unwrap)).toEqual(['handler', 'input']);
  await expect(traced('replies', anything, raise(new Response()))(1)).rejects.toBeInstanceOf(
    Response,
  );

  const spans = exporter.getFinishedSpans();
  const { ERROR, UNSET } = SpanStatusCode;
  expect(
    spans.map(({ name, status, attributes }) => [name, status.code, attributes['error.type']]),
  ).toEqual([
    ['inner', ERROR, 'RangeError'],
    ['outer', UNSET, undefined],
    ['inner', ERROR, 'GateInputError'],
    ['outer', UNSET, undefined],
    ['replies', UNSET, undefined],
  ]);
  expect(spans[0].events).toMatchObject([
    { name: 'exception', attributes: { 'exception.message': 'Too far' } },
  ]);
  expect(spans[0].parentSpanContext?.spanId).toBe(spans[1].spanContext().spanId);
});

it('gives each of many concurrent calls its own language, or else English', async () => {
  const Slow = z
    .unknown()
    .refine(() => sleep(Math.random() * 20, true))
    .pipe(z.email());
  const gate = (await page.load('language')).publicGate(
    'slow',
    { in: Slow, out: z.any() },
    identity,
  );
  const cases = Object.entries({
    de: 'Ungültig',
    en: 'Invalid',
    xx: 'Invalid',
    constructor: 'Invalid',
  });
  await Promise.all(
    Array.from({ length: 200 }, async (_, at) => {
      const [language, word] = cases[at % cases.length];
      const { error } = await gate('x', { user: ADA, language });
      expect(error.error.issues[0].message).toContain(word);
    }),
  );
});

it.each([
  ['returns', (error: Error) => () => error],
  ['throws', raise],
])("shows an app's own error that a handler %s only if it is exposed", async (_name, give) => {
  class AppError extends Error {
    status = 409;
  }
  const meaningWith = (factory: typeof appGate) =>
    meaningOf(factory('test', anything, give(new AppError('Told'))), asAda);
  expect(await meaningWith(appGate)).toEqual(CRASH);
  expect(await meaningWith(appGate.expose(AppError))).toEqual([409, 'Told', 'reject']);
});
