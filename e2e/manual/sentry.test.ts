import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Sentry from '@sentry/node';
import { PublicError, unwrap } from 'r-gatekeeper';
import { toFetchHandler } from 'r-gatekeeper/http';
import { afterAll, beforeEach, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { identity } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { pastePage, ROOT } from '../support/markdown.js';
import { raise } from '../support/meaning.js';

// The log, the error tracker and the Sentry span of docs/setup.md. Sentry's events stay in memory.

const SPAN_STEP = /`(\.around\([^`]*Sentry[^`]*)`/.exec(
  readFileSync(join(ROOT, 'docs/setup.md'), 'utf8'),
)![1];
const page = pastePage('docs/setup.md', { '.onResult(': `${SPAN_STEP}.onResult(` });
const { publicGate } = await page.load('logged');

const logged = captureConsole();
const lines = () => vi.mocked(console.warn).mock.calls.map(([line]) => line);

let tracked: unknown[];
let events: Sentry.ErrorEvent[];
let spans: ReturnType<typeof Sentry.spanToJSON>[];
beforeEach(() => {
  [tracked, events, spans] = [[], [], []];
});

const client = Sentry.init({
  dsn: 'http://key@127.0.0.1/1',
  transport: (options) => Sentry.createTransport(options, async () => ({})),
  tracesSampleRate: 1,
  beforeSend: (event, hint) => {
    tracked.push(hint.originalException);
    events.push(event);
    return event;
  },
})!;
client.on('spanEnd', (span) => spans.push(Sentry.spanToJSON(span)));
afterAll(() => Sentry.close());

const anything = { in: z.any(), out: z.any() };
const context = { user: { id: 'ada', role: 'member' } };

it.each([
  ['a success', anything, identity, false, false],
  ['invalid input', { ...anything, in: z.never() }, identity, true, false],
  ['a public error', anything, raise(new PublicError('Gone', { status: 404 })), true, false],
  ['a crash', anything, raise(new Error('Broken')), true, true],
  ['a returned error that is not public', anything, () => new Error('No'), true, true],
  ['invalid output', { ...anything, out: z.never() }, identity, true, true],
])('logs, traces and tracks %s', async (_name, schemas, handler, isFailure, isTracked) => {
  const result = await publicGate('test', schemas, handler)(1, context);
  await Sentry.flush();
  expect(lines().map((line) => JSON.parse(line))).toEqual([
    {
      name: 'test',
      user: 'ada',
      outcome: isFailure ? expect.stringContaining(': ') : 'ok',
      durationMs: expect.any(Number),
    },
  ]);
  expect(spans).toMatchObject([{ name: 'test', status: isFailure ? 'error' : 'ok' }]);
  expect(tracked).toEqual(isTracked ? [result.error.error] : []);
});

it("keeps two gates' invalid output apart, each under its gate's name", async () => {
  for (const name of ['first', 'second']) {
    await publicGate(name, { ...anything, out: z.string() }, identity)(1, context);
  }
  await Sentry.flush();
  expect(events).toMatchObject([
    { tags: { gate: 'first' }, fingerprint: ['{{ default }}', 'first'] },
    { tags: { gate: 'second' }, fingerprint: ['{{ default }}', 'second'] },
  ]);
});

it('logs a redirect, and does not track it', async () => {
  const redirect = Response.redirect('http://localhost/sign-in');
  await expect(publicGate('test', anything, raise(redirect))(1, context)).rejects.toBe(redirect);
  await Sentry.flush();
  expect(lines().map((line) => JSON.parse(line))).toMatchObject([{ outcome: 'rethrown' }]);
  expect(tracked).toEqual([]);
});

it("puts an inner gate's span inside the outer one's, and tracks its crash once", async () => {
  const inner = publicGate('inner', anything, raise(new Error('Down')));
  await publicGate('outer', anything, async () => unwrap(await inner(1, context)))(1, context);
  await Sentry.flush();
  expect(spans).toMatchObject([
    { name: 'inner', parent_span_id: spans[1].span_id },
    { name: 'outer' },
  ]);
  expect(tracked).toHaveLength(1);
});

it("logs and tracks a crash in an adapter's `context`, beside the adapter's own log", async () => {
  const error = new Error('Session store down');
  const route = toFetchHandler(publicGate('test', anything, identity), { context: raise(error) });
  expect((await route(new Request('http://localhost'))).status).toBe(500);
  await Sentry.flush();
  expect([tracked, lines().length]).toEqual([[error], 1]);
  expect(logged()).toMatch(/Session store down \(gate "test"\)\n +at /);
});

it('writes one line for a call, which no user or input can forge', async () => {
  const gate = publicGate('test', { ...anything, in: z.strictObject({}) }, identity);
  await gate({ 'a\nforged': 1 }, { user: { id: 'b\nforged' } });
  expect(lines()).toEqual([expect.not.stringContaining('\n')]);
});
