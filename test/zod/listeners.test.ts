import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { withGate, withGateAsync } from '../../src/index.js';
import { callAsConsumer } from '../support/adapters.js';
import { errorOf, identity, issuesOf, unhandledDuring } from '../support/gates.js';
import { freezeDeeply } from '../support/schemas.js';

const first = new Error('first');
const second = new Error('second');
const rejectWith = (error: Error) => () => Promise.reject(error);
const twice = z.string().refine(rejectWith(first)).refine(rejectWith(second));

it('confirms that plain Zod leaves the second of two rejections unhandled', async () => {
  const unhandled = await unhandledDuring(() => twice.safeParseAsync('').catch(() => {}));
  expect(unhandled).toEqual([second]);
});

it.each([
  ['two refinements of a field', z.object({ a: twice })],
  ['a lazy schema', z.object({ a: z.lazy(() => twice) })],
  [
    'z.custom',
    z.object({
      a: z.custom(() => sleep(5).then(rejectWith(first))).check(twice.def.checks![1] as never),
    }),
  ],
  [
    'a slow refinement, then a quick one',
    z.object({
      a: z
        .string()
        .refine(() => sleep(5, true))
        .superRefine(rejectWith(first)),
    }),
  ],
  ['two fields', z.object({ a: twice, b: twice })],
])('leaves no rejection unhandled in %s', async (_name, schema) => {
  const unhandled = await unhandledDuring(async () => {
    for (const failFast of [false, true]) {
      const gate = withGateAsync({ in: schema, out: z.unknown() }, identity, { failFast });
      const result = await gate({ a: '', b: '' });
      expect(errorOf(result)).toEqual({ kind: 'handler', error: first, thrown: true });
    }
  });
  expect(unhandled).toEqual([]);
});

it.each([
  ['refinement', z.string().refine(rejectWith(first))],
  ['transform', z.string().transform(rejectWith(first))],
  ['codec', z.codec(z.string(), z.string(), { decode: rejectWith(first), encode: identity })],
  ['custom schema', z.custom(rejectWith(first))],
  ['promise', z.promise(z.string())],
])('names withGateAsync for a nested async %s, and ends no process', async (_name, field) => {
  const unhandled = await unhandledDuring(() => {
    const gate = withGate({ in: z.array(z.object({ field })), out: z.unknown() }, identity);
    expect(errorOf(gate([{ field: '' }])).error.message).toContain('withGateAsync');
  });
  expect(unhandled).toEqual([]);
});

it('leaves no rejection unhandled in a branch that a union passes over', async () => {
  const schema = z.union([z.string().refine(rejectWith(first)), z.literal('')]);
  expect(await unhandledDuring(() => schema.safeParseAsync(''))).toEqual([first]);
  const unhandled = await unhandledDuring(async () => {
    const gate = withGateAsync({ in: schema, out: z.string() }, identity);
    expect(await gate('')).toEqual({ ok: true, data: '' });
  });
  expect(unhandled).toEqual([]);
});

it("keeps a schema's metadata in reach of an error map", () => {
  const schema = z
    .string()
    .refine(() => false)
    .meta({ title: 'Nickname' });
  const gate = withGate({ in: schema, out: z.unknown() }, identity, {
    errorMap: (issue) => z.globalRegistry.get(issue.schema!)?.title,
  });
  expect(issuesOf(gate(''))[0]!.message).toBe('Nickname');
});

// Made anew for each test, because a listener stays on the node that it was put on.
const rejectingTwice = () => z.string().refine(rejectWith(first)).refine(rejectWith(second));
const rejectingOnce = () => z.string().refine(rejectWith(first));

it.each<[string, () => z.ZodType, unknown]>([
  ["a record's key", () => z.record(rejectingOnce(), z.any()), { a: 1 }],
  ["a map's key", () => z.map(rejectingTwice(), z.any()), new Map([['', 1]])],
  ['a property check', () => z.any().check(z.property('a', rejectingTwice())), { a: '' }],
  ['what a lazy node makes', () => z.lazy(rejectingTwice), ''],
  [
    'what a lazy node has already cached',
    () => {
      const schema = z.lazy(rejectingTwice);
      schema.safeParse(1);
      return schema;
    },
    '',
  ],
  ['a union of one', () => z.object({ a: z.union([z.transform(rejectWith(first))]) }), { a: '' }],
  [
    'a schema that makes itself anew without end',
    () => {
      const endless = (): z.ZodType =>
        z.object({ a: z.lazy(endless).optional(), b: rejectingTwice() });
      return endless();
    },
    { a: { b: '' }, b: '' },
  ],
])('reaches %s', async (_name, make, value) => {
  const unhandled = await unhandledDuring(async () => {
    for (const wrap of [withGate, withGateAsync]) {
      const result = await wrap({ in: make(), out: z.unknown() }, identity)(value);
      expect(errorOf(result)).toMatchObject({ kind: 'handler', thrown: true });
    }
  });
  expect(unhandled).toEqual([]);
});

it("changes nothing in the user's own parses", async () => {
  const make = () =>
    z.object({
      name: z.union([z.string().refine(async (name) => name !== 'admin'), z.null()]),
      length: z.string().transform(async (text) => text.length),
    });
  const outcomes = async (schema: z.ZodType) => {
    const parses = ['ada', 'admin', null].flatMap((name) => [
      async () => schema.parse({ name, length: 'abc' }),
      () => schema.parseAsync({ name, length: 'abc' }),
    ]);
    const settled = await Promise.allSettled(parses.map((parse) => parse()));
    return [settled, z.compile(schema) === schema, z.toJSONSchema(schema, { io: 'input' })];
  };
  const reported = make();
  withGate({ in: reported, out: z.unknown() }, identity)({});
  expect(await outcomes(reported)).toEqual(await outcomes(make()));
});

it('blames the data for text that an async transform cannot parse', async () => {
  const Upload = z.preprocess(async (file: Blob) => JSON.parse(await file.text()), z.object({}));
  const gate = withGateAsync({ in: Upload, out: z.unknown() }, identity);
  expect(errorOf(await gate(new Blob(['{']))).kind).toBe('input');
});

it('changes nothing in a parse that a callback starts, inside a sync gate', () => {
  const Inner = z.union([z.string().transform(async (text) => text), z.literal('a')]);
  withGate({ in: Inner, out: z.any() }, identity)(1);
  const Outer = z.string().refine((text) => Inner.safeParse(text).success);
  expect(withGate({ in: Outer, out: z.any() }, identity)('a')).toEqual({ ok: true, data: 'a' });
});

it('wraps a callback once, for every clone and every copy of the library', async () => {
  const codec = z.codec(z.string(), z.number(), { decode: Number, encode: String });
  const refined = z.string().refine(Boolean);
  const callbacks = () => [codec.def.transform, Reflect.get(refined.def.checks![0]!._zod, 'check')];
  const call = (wrap: typeof withGate) =>
    wrap({ in: codec.describe('id'), out: refined.describe('name') }, String)('1');
  call(withGate);
  const wrappedOnce = callbacks();
  expect(wrappedOnce[0]).not.toBe(Number);

  vi.resetModules();
  const copy = await import('../../src/index.js');
  for (const wrap of [withGate, copy.withGate]) expect(call(wrap)).toEqual({ ok: true, data: '1' });
  expect(callbacks()).toEqual(wrappedOnce);
});

it("takes a refinement's SyntaxError as a crash when another copy added the listener", async () => {
  const schemas = { in: z.string().refine(() => new Response('<html>').json()), out: z.any() };
  vi.resetModules();
  const copy = await import('../../src/index.js');
  for (const wrap of [withGateAsync, copy.withGateAsync]) {
    expect(errorOf(await wrap(schemas, identity)(''))).toMatchObject({ thrown: true });
  }
});

it('does without listeners on a frozen schema', async () => {
  const schema = z.object({ a: z.string().refine(() => new Response('<html>').json()) });
  // Zod finishes a schema on its first parse.
  schema.safeParse({});
  await schema.safeParseAsync({});
  freezeDeeply(schema);
  const gate = withGateAsync({ in: schema, out: z.any() }, identity);
  expect(errorOf(await gate({ a: '' }))).toMatchObject({ thrown: true });
  expect(errorOf(await callAsConsumer(gate)('{')).kind).toBe('input');
});
