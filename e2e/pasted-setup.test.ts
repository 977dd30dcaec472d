import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  InMemorySpanExporter,
  NodeTracerProvider,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-node';
import { DelayedError } from 'bullmq';
import { FieldError, passOn, unwrap, withGateAsync } from 'r-gatekeeper';
import { toAction } from 'r-gatekeeper/action';
import { toBullProcessor } from 'r-gatekeeper/queue';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { identity } from './support/awkward.js';
import { captureConsole } from './support/console.js';
import * as meaning from './support/meaning.js';
import { E2E, run, temporaryFolder } from './support/processes.js';

// pasted-setup/ is the code that the manual of 0.6.0 told apps to copy. It must keep working as it is.

const logged = captureConsole();
const warned = () => vi.mocked(console.warn).mock.calls.join('\n');

const folder = temporaryFolder(E2E);
cpSync(join(E2E, 'pasted-setup'), folder, { recursive: true });
const load = (name: string) => import(join(folder, `${name}.ts`));

const ADA = { name: 'ada', language: 'en' };
const anything = { in: z.any(), out: z.any() };
const asAda = { context: () => ADA };
const { CRASH, raise } = meaning;
const meaningOf = (gate: unknown, options: object = asAda) => meaning.meaningOf(gate, options);

const TYPES = `
  import { toAction, toFormAction } from 'r-gatekeeper/action';
  import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
  import { toBullProcessor } from 'r-gatekeeper/queue';
  import * as z from 'zod';
  import { appGate, publicGate } from './app-gate.js';
  import type { Caller } from './caller.js';

  export class Taken extends Error {
    readonly code = 'taken';
  }
  const Id = z.object({ id: z.int() });
  const context = (): Caller => ({ name: 'ada', language: 'en' });

  export const emptyList = appGate('a', { in: Id, out: z.object({ tags: z.array(z.string()) }) }, async () => ({ tags: [] }));
  export const tuple = appGate('b', { in: Id, out: z.tuple([z.int(), z.string()]) }, async ({ id }, { name }) => [id, name]);
  export const literal = appGate('c', { in: z.void(), out: z.enum(['a', 'b']) }, async () => 'a');
  export const nothing = appGate('d', { in: Id, out: z.void() }, async ({ id }) => {
    if (id) return new Taken();
  });
  async function count({ id }: { id: number }, caller: Caller) {
    return id + caller.name.length;
  }
  export const named = appGate('e', { in: Id, out: z.int() }, count);
  export const open = publicGate('f', { in: Id, out: z.string() }, async (_id, { language }) => language);

  export const action = toAction(nothing, { context });
  export const form = toFormAction(nothing, { context, bind: ['id'] });
  export const adapters = [toFetchHandler(open, { context }), toNodeHandler(named, { context }), toBullProcessor(named, { context })];

  const result = await action({ id: 1 });
  export const code: 'taken' | undefined = result.ok ? undefined : result.error.code;
  // @ts-expect-error -- no error has this code
  if (!result.ok && result.error.code === 'takne') throw new Error();
  // @ts-expect-error -- the output is not a number
  appGate('g', { in: Id, out: z.int() }, async () => 'one');
  // @ts-expect-error -- a visitor has no name
  publicGate('h', { in: Id, out: z.string() }, async (_id, visitor) => visitor.name);
  // @ts-expect-error -- the context has no name
  toAction(named, { context: () => ({ language: 'en' }) });
  // @ts-expect-error -- the context is missing, although the handler does not declare its caller
  toAction(literal);
  // @ts-expect-error -- a request is not a caller
  toNodeHandler(named);
  // @ts-expect-error -- the caller is missing
  await named({ id: 1 });`;

describe('the gate function', async () => {
  const { appGate } = await load('app-gate');
  const { ApiError, expected } = await load('api-error');
  const gateOf = (handler: unknown, schemas = anything) => appGate('test', schemas, handler);

  it("infers each handler's types, refuses mistakes, and emits declarations", async () => {
    writeFileSync(join(folder, 'types.ts'), TYPES);
    await run('npx', ['tsc', '--init'], folder);
    expect(
      await run('npx', [
        'tsc',
        '-p',
        folder,
        '--emitDeclarationOnly',
        '--outDir',
        join(folder, 'out'),
        '--types',
        'node',
        '--lib',
        'esnext',
      ]),
    ).toBe('');
  });

  it.each([
    ['throws at once', raise(new ApiError(404, 'Gone'))],
    ['rejects', () => Promise.reject(new ApiError(404, 'Gone'))],
    ['returns', async () => new ApiError(404, 'Gone')],
  ])("gives the app's error one meaning if the handler %s", async (_how, handler) => {
    expect(await meaningOf(gateOf(handler))).toEqual([404, 'Gone', 'reject']);
  });

  it.each([
    new ApiError(500, 'secret'),
    Object.assign(new Error('secret'), { status: 404 }),
    'secret',
  ])('leaves a thrown %s a crash', async (thrown) => {
    expect(await meaningOf(gateOf(raise(thrown)))).toEqual(CRASH);
  });

  it('covers `context` only if that uses `expected`', async () => {
    const requireUser = () => Promise.reject(new ApiError(401, 'Sign in'));
    expect(await meaningOf(gateOf(identity), { context: requireUser })).toEqual(CRASH);
    const context = () => requireUser().catch(expected);
    expect(await meaningOf(gateOf(identity), { context })).toEqual([401, 'Sign in', 'reject']);
  });

  it.each([
    ['an ApiError', raise(new ApiError(404, 'Gone')), anything, [404, 'Gone', 'reject'], true],
    ['a FieldError', async () => new FieldError('a', 'No'), anything, [422, 'No', 'reject'], false],
    ['a crash', raise(new Error('secret')), anything, CRASH, true],
    ['invalid input', identity, { ...anything, in: z.never() }, CRASH, true],
    ['invalid output', identity, { ...anything, out: z.never() }, CRASH, true],
  ])('passes on %s of an inner gate', async (_kind, handler, schemas, wanted, isSameWithUnwrap) => {
    const inner = gateOf(handler, schemas as never);
    const outer = (pass: (result: never) => unknown) =>
      gateOf(async () => pass((await inner(1, ADA)) as never));
    expect(await meaningOf(outer(passOn))).toEqual(wanted);
    expect(await meaningOf(outer(unwrap))).toEqual(isSameWithUnwrap ? wanted : CRASH);
  });

  it('gives each gate the text of its name, which is the key in `unstable_cache`', () => {
    const texts = ['user', 'product'].map((name) => appGate(name, anything, identity).toString());
    expect(texts).toEqual(['withGate(user)', 'withGate(product)']);
  });

  it("lets BullMQ's control flow through, and does not log it", async () => {
    const processor = toBullProcessor(gateOf(raise(new DelayedError())), asAda);
    await expect(processor({ data: 1 })).rejects.toBeInstanceOf(DelayedError);
    expect(logged() + warned()).not.toContain('Delayed');
  });

  it('gives a result for a call with no caller', async () => {
    expect(await gateOf(identity)(1)).toEqual({ ok: true, data: 1 });
    expect(await (await load('quote')).quote({ sku: 'tea', qty: 1 })).toMatchObject({
      error: { thrown: true },
    });
  });

  it("refuses another caller, bad input and an unknown product in the page's gate", async () => {
    const { quote } = await load('quote');
    const statusOf = async (line: object, caller = ADA) => {
      const { error } = await quote(line, caller);
      return error.thrown ? 'crash' : (error.error.status ?? error.kind);
    };
    expect(await statusOf({ sku: 'tea', qty: 1 }, { ...ADA, name: 'bob' })).toBe(403);
    expect(await statusOf({ sku: 'gin', qty: 1 })).toBe(404);
    expect(await statusOf({ sku: 'tea' })).toBe('input');
  });
});

describe('its log, span and language', async () => {
  const { appGate } = await load('app-gate');

  it("keep a gate's `rethrow` for `context`, which a plain function around it loses", async () => {
    const gate = withGateAsync(anything, identity, { rethrow: (thrown) => thrown === 'own' });
    const plain = Object.assign((input: unknown) => gate(input), { schemas: gate.schemas });
    const proxied = (await load('logged')).logged('test', gate);
    await expect(toAction(proxied, { context: raise('own') })(1)).rejects.toBe('own');
    expect(await toAction(plain, { context: raise('own') })(1)).toMatchObject({ ok: false });
  });

  it('log one line for each call, on stderr, which no name or input can forge', async () => {
    vi.mocked(console.log).mockClear();
    const gate = appGate('count', { in: z.strictObject({}), out: z.any() }, identity);
    await gate({}, { ...ADA, name: 'a\ncount by "root": ok' });
    await gate({ 'b\nforged': 1 }, ADA);
    expect(warned().split('\n')).toEqual([
      String.raw`count by "a\ncount by \"root\": ok": ok`,
      String.raw`count by "ada": Invalid input: Unrecognized key: "b\nforged"`,
    ]);
    expect(console.log).not.toHaveBeenCalled();
  });

  it('give each of many concurrent calls its own language, or else English', async () => {
    const Slow = z
      .unknown()
      .refine(() => sleep(Math.random() * 20, true))
      .pipe(z.email());
    const gate = appGate('slow', { in: Slow, out: z.any() }, identity);
    const cases = Object.entries({
      de: 'Ungültig',
      en: 'Invalid',
      xx: 'Invalid',
      constructor: 'Invalid',
    });
    await Promise.all(
      Array.from({ length: 200 }, async (_, at) => {
        const [language, word] = cases[at % cases.length];
        const { error } = await gate('x', { ...ADA, language });
        expect(error.error.issues[0].message).toContain(word);
      }),
    );
  });

  it("make a span for each call, inside the outer gate's", async () => {
    const exporter = new InMemorySpanExporter();
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    await (await load('quote')).quote({ sku: 'gin', qty: 1 }, ADA);
    await expect(
      appGate('redirects', anything, raise(new Response()))(1, ADA),
    ).rejects.toBeInstanceOf(Response);
    const spans = exporter.getFinishedSpans();
    expect(spans.map(({ name, status }) => [name, status.message])).toEqual([
      ['priceOf', 'handler'],
      ['quote', 'handler'],
      ['redirects', undefined],
    ]);
    expect(spans[0].parentSpanContext?.spanId).toBe(spans[1].spanContext().spanId);
  });
});
