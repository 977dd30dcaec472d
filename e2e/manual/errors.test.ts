import jwt from '@fastify/jwt';
import Boom from '@hapi/boom';
import { BadRequestException, ConflictException } from '@nestjs/common';
import * as svelte from '@sveltejs/kit';
import * as tanstack from '@tanstack/router-core';
import axios from 'axios';
import fastify, { type FastifyRequest } from 'fastify';
import got from 'got';
import { HTTPError, redirect } from 'h3-2';
import { HTTPException } from 'hono/http-exception';
import createError from 'http-errors';
import ky from 'ky';
import {
  FieldError,
  formatGateError,
  toPlainResult,
  unwrap,
  withGate,
  withGateAsync,
} from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';
import { listen, listenFastify } from '../support/servers.js';

// The code of docs/errors.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
const logged = captureConsole();

it("lets SvelteKit's and TanStack's control flow through, and no crash", async () => {
  const { forSvelteKit, forTanStack } = await load('errors', 'rethrow');
  const through = (options: object, signal: () => unknown) =>
    withGateAsync({ in: z.any(), out: z.any() }, async () => Promise.reject(signal()), options)(1);
  await expect(through(forSvelteKit, () => svelte.redirect(303, '/'))).rejects.toSatisfy(
    svelte.isRedirect,
  );
  await expect(through(forSvelteKit, () => svelte.error(404))).rejects.toMatchObject({
    status: 404,
  });
  await expect(through(forSvelteKit, () => svelte.invalid('Taken'))).rejects.toSatisfy(
    svelte.isValidationError,
  );
  await expect(through(forTanStack, () => tanstack.redirect({ href: '/' }))).rejects.toSatisfy(
    tanstack.isRedirect,
  );
  await expect(through(forTanStack, () => tanstack.notFound())).rejects.toSatisfy(
    tanstack.isNotFound,
  );
  for (const options of [forSvelteKit, forTanStack]) {
    for (const crash of [new Error(), null]) {
      expect(await through(options, () => crash)).toMatchObject({ error: { thrown: true } });
    }
  }
});

describe('what a client sees of a thrown error', () => {
  const HIDDEN = 'Something went wrong';
  const gateOf = (handler: () => unknown) => withGateAsync({ in: z.any(), out: z.any() }, handler);
  async function replyTo(handler: () => unknown) {
    const response = await toFetchHandler(gateOf(handler))(new Request('http://localhost'));
    return [response.status, await response.json()];
  }
  const fromSdk = () => Object.assign(new Error('secret'), { status: 401 });
  const res = () => new Response('secret');

  it.each<[string, unknown, number, string]>([
    ["Boom around an SDK's 401", Boom.boomify(fromSdk()), 500, HIDDEN],
    ["h3 2's 404", new HTTPError({ status: 404, message: 'Gone' }), 404, 'Gone'],
    ["h3 2's unhandled 404", new HTTPError({ status: 404, unhandled: true }), 500, HIDDEN],
    ['Hono with a body', new HTTPException(403, { message: 'No', res: res() }), 403, HIDDEN],
    ['Nest with a body', new ConflictException({ message: 'Taken', by: 'secret' }), 409, 'Taken'],
    ['Nest, built from an Error', new BadRequestException(new Error('secret')), 400, HIDDEN],
  ])('%s', async (_name, error, status, detail) => {
    expect(await replyTo(() => Promise.reject(error))).toEqual([
      status,
      { title: expect.any(String), status, detail, issues: [] },
    ]);
  });

  it('shows the message of the error that a 4xx of Boom is made from, as the page warns', async () => {
    const reply = await replyTo(() => Promise.reject(Boom.badRequest(new Error('secret'))));
    expect(reply).toMatchObject([400, { detail: 'secret' }]);
  });

  it('sends a thrown 4xx of http-errors from `verify`, and from `unwrap` in a handler', async () => {
    const inner = gateOf(() => createError(403));
    expect(await replyTo(async () => unwrap(await inner(1)))).toMatchObject([403, {}]);
    const handle = toFetchHandler(gateOf(vi.fn()), {
      verify: () => Promise.reject(createError(403)),
    });
    expect((await handle(new Request('http://localhost'))).status).toBe(403);
  });

  it("logs a crash if the client's abort ends a `fetch`", async () => {
    const url = await listen(() => {});
    const gate = withGateAsync({ in: z.any(), out: z.any() }, (_input, { signal }: Request) =>
      fetch(url, { signal }),
    );
    await toFetchHandler(gate)(new Request(url, { signal: AbortSignal.abort() }));
    expect(logged()).toContain('Handler threw: AbortError');
  });

  it("does not run the handler if `context` returns SvelteKit's `fail()`", async () => {
    const handle = toFetchHandler(
      gateOf(() => 'Ran'),
      { context: () => svelte.fail(401) },
    );
    expect((await handle(new Request('http://localhost'))).status).toBe(500);
  });

  it('hides the message of a plain object, and logs it', async () => {
    const reply = await replyTo(() => Promise.reject({ code: '23505', message: 'duplicate key' }));
    expect(reply).toMatchObject([500, { detail: HIDDEN }]);
    expect(logged()).toContain('Handler threw: duplicate key');
  });

  it("treats another server's 404 from axios, Ky or Got as a crash", async () => {
    const url = await listen((_request, response) => response.writeHead(404).end());
    for (const call of [() => axios.get(url, { proxy: false }), () => ky(url), () => got(url)]) {
      expect(await replyTo(call)).toMatchObject([500, { detail: HIDDEN }]);
    }
    expect(logged().match(/Handler threw.*404/g)).toHaveLength(3);
  });

  it('answers 401 when `jwtVerify` throws in `context`', async () => {
    const app = fastify();
    await app.register(jwt, { secret: 'only for this test' });
    const context = (request: FastifyRequest) => request.jwtVerify();
    app.get(
      '/',
      toNodeHandler(
        gateOf(() => 'In'),
        { context },
      ),
    );
    const url = await listenFastify(app);
    const statusFor = async (token: string) =>
      (await fetch(url, { headers: { authorization: `Bearer ${token}` } })).status;
    expect([await statusFor(app.jwt.sign({})), await statusFor('bad')]).toEqual([200, 401]);
  });

  it("sends h3 2's redirect from a hook, and does not run the handler", async () => {
    const handler = vi.fn();
    const handle = toFetchHandler(gateOf(handler), { context: () => redirect('/login') });
    const { status, headers } = await handle(new Request('http://localhost'));
    expect([status, headers.get('location')]).toEqual([302, '/login']);
    expect(handler).not.toHaveBeenCalled();
  });
});

it("uses a locale for one gate, and gives an error that Zod's tools take", () => {
  const schemas = { in: z.object({ email: z.email() }), out: z.void() };
  const gate = withGate(schemas, () => {}, { errorMap: z.locales.de().localeError });
  const result = gate({ email: 'ada' });
  if (result.ok || result.error.kind !== 'input') throw new Error('The input was not refused');
  expect(formatGateError(result.error)).toContain('Ungültig');
  expect(z.flattenError(result.error.error).fieldErrors).toEqual({
    email: [expect.stringContaining('Ungültig')],
  });
});

it('gives a FieldError to the client as an issue on that field', () => {
  const taken = () => new FieldError('email', 'Already taken');
  expect(toPlainResult(withGate({ in: z.any(), out: z.void() }, taken)(1))).toMatchObject({
    error: { issues: [{ path: ['email'], code: 'custom', message: 'Already taken' }] },
  });
});

it('does not ask `rethrow` about an exception that is blamed on the data', () => {
  const Json = z.preprocess((text) => JSON.parse(text as string), z.any());
  const gate = withGate({ in: Json, out: z.void() }, () => {}, { rethrow: () => true });
  expect(gate('{')).toMatchObject({ error: { kind: 'input' } });
});
