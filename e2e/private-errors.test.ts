import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import axios from 'axios';
import express from 'express';
import * as h3 from 'h3';
import { HTTPError } from 'h3-2';
import createError from 'http-errors';
import { Redis } from 'ioredis';
import pg from 'pg';
import { withGateAsync } from 'r-gatekeeper';
import { toAction, toFormAction } from 'r-gatekeeper/action';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { toBullProcessor } from 'r-gatekeeper/queue';
import Stripe from 'stripe';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { startPostgres, startRedis } from './support/brokers.js';
import { captureConsole } from './support/console.js';
import { finishJob } from './support/jobs.js';
import { NODE_24 } from './support/node-24.js';
import { run, temporaryFolder } from './support/processes.js';
import { listen } from './support/servers.js';

// Real errors of databases, SDKs and Node, which a handler catches and returns.

const logged = captureConsole();
const [connectionString, redis] = [await startPostgres(), await startRedis()];

const message = 'Something went wrong';
const PROBLEM = { title: 'Internal Server Error', status: 500, detail: message, issues: [] };
const HIDDEN = { ok: false, error: { kind: 'handler', message, issues: [] } };

function openPool(options = {}) {
  const pool = new pg.Pool({ connectionString, ...options });
  onTestFinished(() => pool.end());
  return pool;
}

async function exhaustPool() {
  const pool = openPool({ max: 1, connectionTimeoutMillis: 1000 });
  const only = await pool.connect();
  await pool.connect().finally(() => only.release());
}

function openRedis() {
  const client = new Redis(redis);
  onTestFinished(() => client.disconnect());
  return client;
}

/** Another service, which refuses our own key. */
const startUpstream = () =>
  listen((_request, response) => {
    const error = { type: 'invalid_request_error', message: 'Invalid API Key: sk_test_hunter2' };
    response.writeHead(401, { 'www-authenticate': 'Basic' }).end(JSON.stringify({ error }));
  });

const callAxios = async () =>
  axios.get(await startUpstream(), { proxy: false, headers: { authorization: 'Bearer hunter2' } });

async function callStripe() {
  const { hostname: host, port } = new URL(await startUpstream());
  const options = { host, port, protocol: 'http', telemetry: false, maxNetworkRetries: 0 } as const;
  await new Stripe('sk_test_hunter2', options).customers.list();
}

const callFetch = async () => fetch(await listen((request) => request.socket.destroy()));

const wrapped = (call: () => Promise<unknown>, wrap: (error: Error) => Error) => () =>
  call().catch((error) => Promise.reject(wrap(error)));

/** Each call that fails, and a part of its error's message. */
const FAILURES: [string, () => Promise<unknown>, string][] = [
  ['pg', () => openPool().query("select 'hunter2'::int"), 'hunter2'],
  ["pg's pool", exhaustPool, 'timeout exceeded'],
  ['ioredis', () => openRedis().call('hunter2'), 'hunter2'],
  [
    'a closed ioredis',
    async () => {
      const client = openRedis();
      client.disconnect();
      await client.get('key');
    },
    'Connection is closed',
  ],
  ['axios', callAxios, 'status code 401'],
  ['Stripe', callStripe, 'hunter2'],
  ['node:fs', () => readFile(join(temporaryFolder(), 'hunter2')), 'hunter2'],
  ['fetch', callFetch, 'fetch failed'],
  ['Stripe, in http-errors', wrapped(callStripe, (error) => createError(502, error)), 'hunter2'],
  ['Stripe, in h3 1', wrapped(callStripe, h3.createError), 'hunter2'],
  [
    'Stripe with a cause, in h3 1',
    wrapped(callStripe, (error) =>
      h3.createError(Object.assign(error, { cause: new Error('Other') })),
    ),
    'hunter2',
  ],
  ['Stripe, in h3 2', wrapped(callStripe, (error) => new HTTPError(error)), 'hunter2'],
];

const anything = { in: z.unknown(), out: z.unknown() };
const returning = (call: () => Promise<unknown>) =>
  withGateAsync(anything, () => call().catch((error: Error) => error));

describe.each(FAILURES)('an error of %s', (_name, fail, text) => {
  function expectOneLogEntry() {
    expect(console.error).toHaveBeenCalledOnce();
    expect(logged()).toContain(text);
    vi.mocked(console.error).mockClear();
  }

  it('is hidden from the client, and logged once', async () => {
    const error = await fail().catch((caught: Error) => caught);
    const gate = withGateAsync(anything, () => error);
    const throwing = withGateAsync(anything, () => Promise.reject(error));
    for (const ask of [
      async () => fetch(await listen(express().get('/', toNodeHandler(gate)))),
      () => toFetchHandler(gate)(new Request('http://localhost')),
      () => toFetchHandler(throwing)(new Request('http://localhost')),
    ]) {
      const reply = await ask();
      expect([reply.status, await reply.json()]).toEqual([500, PROBLEM]);
      expect(reply.headers.has('www-authenticate')).toBe(false);
      expectOneLogEntry();
    }

    expect(await toAction(gate)(1)).toEqual(HIDDEN);
    expectOneLogEntry();
    const state = await toFormAction(gate)(null, new FormData());
    expect(state).toEqual({ ...HIDDEN, fieldErrors: {}, formErrors: [message], values: {} });
    expectOneLogEntry();
  });

  it('is logged once in a BullMQ job, which is retried and then succeeds', async () => {
    const work = vi.fn(async (): Promise<unknown> => 'Done').mockImplementationOnce(fail);
    const job = await finishJob(redis, toBullProcessor(returning(work)), {}, { attempts: 3 });
    expect([job.returnvalue, job.attemptsMade]).toEqual(['Done', 2]);
    expectOneLogEntry();
  });
});

it("leaves axios's Authorization header out of a result that is sent as JSON", async () => {
  const result = await returning(callAxios)(1);
  if (result.ok) throw new Error('The call did not fail');
  expect(JSON.stringify(result.error.error)).toContain('Bearer hunter2');

  const url = await listen(express().get('/', (_request, response) => void response.json(result)));
  const error = { kind: 'handler', error: {} };
  expect(await (await fetch(url)).json()).toEqual({ ok: false, error });
  expect(JSON.parse(JSON.stringify(result.error))).toEqual(error);
});

it("tells h3 1's own errors from those that it wraps on Node 24, where `stack` is an accessor", async () => {
  const script = `
    import { createError } from 'h3';
    import { toPlainResult, withGate } from 'r-gatekeeper';
    import * as z from 'zod';

    const fromSdk = (options) => Object.assign(new Error('hunter2', options), { statusCode: 401 });
    const messages = [
      fromSdk(),
      fromSdk({ cause: new Error('Other') }),
      { statusCode: 400, message: 'Told' },
      { statusCode: 400, message: 'Told', cause: fromSdk() },
    ].map((given) => {
      const gate = withGate({ in: z.void(), out: z.void() }, () => createError(given));
      return toPlainResult(gate()).error.message;
    });
    const isAccessor = 'get' in Object.getOwnPropertyDescriptor(new Error(), 'stack');
    console.log(JSON.stringify({ isAccessor, messages }));`;
  expect(JSON.parse(await run(NODE_24, ['--input-type=module', '-e', script]))).toEqual({
    isAccessor: true,
    messages: [message, message, 'Told', 'Told'],
  });
});
