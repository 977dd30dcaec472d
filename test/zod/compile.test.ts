import { isDeepStrictEqual } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import * as classic from 'zod';
import * as mini from 'zod/mini';
import { fromForm } from '../../src/form/index.js';
import { withGate } from '../../src/index.js';
import { COMPILE_AT } from '../../src/core/parser/server.js';
import { TESTED_ZOD } from '../../src/zod/compilable.js';
import { compileSchema } from '../../src/zod/compile.js';
import { classOf, FORMATS } from '../../src/zod/purity.js';
import type { Schema } from '../../src/zod/schema.js';
import { identity } from '../support/gates.js';
import { NESTING } from '../support/depth.js';

const z = classic;
type Made = [schema: classic.core.$ZodType, values: unknown[]];

const JUNK = [undefined, null, '', 'a', 1, NaN, true, 1n, [], {}];
const TEXTS =
  `a@example.com 3f2b8c1e-9d4a-4b6f-8a2e-1c5d7e9f0a3b https://example.com/a javascript:a 😀
  V1StGXR8_Z5jdHi6B-myT cjld2cjxh0000qzrmn831i7rn 01ARZ3NDEKTSV4RRFFQ69G5FAV 9m4e2mr0ui3e8a215n4g
  0ujtsYcgvSTl8PAuAdqWYSMnLOv 127.0.0.1 ::1 00:1A:2B:3C:4D:5E 127.0.0.0/8 ::1/128 aGk= aGk +4712345678
  DE89370400440532013000 eyJhbGciOiJIUzI1NiJ9.e30.x 4111111111111111 4111111111111112 2026-03-01
  2026-03-01T09:30:00Z 2026-02-30 09:30 P1D ab AB`
    .split(/\s+/)
    .flatMap((text) => [text, ` ${text}\n`, `${text}\n`, `\n${text}`, `a\r\n${text}`]);

const formatsOf = (z: typeof mini) =>
  [
    ...[z.email, z.guid, z.uuid, z.url, z.httpUrl, z.emoji, z.nanoid, z.cuid2, z.ulid, z.xid],
    ...[z.ksuid, z.ipv4, z.ipv6, z.mac, z.cidrv4, z.cidrv6, z.base64, z.base64url, z.e164, z.iban],
    ...[z.jwt, z.creditCard, z.iso.datetime, z.iso.date, z.iso.time, z.iso.duration],
    z['cuid' as 'cuid2'],
    () => z.url({ normalize: true, hostname: /example/ }),
    () => z.regex(/^a/g),
    () => z.startsWith('a'),
    () => z.startsWith('a', { pattern: /b/ } as never),
    () => z.endsWith('.com'),
    () => z.endsWith(''),
    () => z.endsWith('\ude00'),
    z.lowercase,
    z.uppercase,
  ].map((make) => make());

const leavesOf = (z: typeof mini): Made[] => [
  [z.string(), []],
  [z.string().check(z.trim(), z.minLength(2), z.maxLength(3)), [' ab ', '😀😀', 'abcd']],
  [z.string().check(z.toLowerCase(), z.length(2), z.toUpperCase()), ['aB', '😀😀']],
  [z.url(), [' https://example.com ']],
  [z.string().check(z.startsWith('a'), z.endsWith('z')), ['az', 'a\nz', '\naz', 'az\n']],
  [z.pipe(z.string().check(z.trim()), z.email()), [' a@example.com\n', 'a\n@example.com']],
  [
    z.pipe(z.pipe(z.url(), z.string().check(z.toUpperCase())), z.string().check(z.maxLength(11))),
    [' https://a.b\n', 'https://a.bc'],
  ],
  [z.number().check(z.gt(0), z.lte(2), z.multipleOf(0.5)), [1.5, 0, 0.7, Infinity]],
  [z.int(), [1.5, 2 ** 53, -0]],
  [z.number().check(z.uint32()), [-1, 2 ** 32]],
  [z.float32(), [1e39]],
  [z.bigint().check(z.gte(1n), z.multipleOf(2n)), [2n, 0n]],
  [z.uint64(), [-1n, 2n ** 64n]],
  [z.boolean(), []],
  [z.date().check(z.gte(new Date(5))), [new Date(5), new Date(4), new Date(NaN)]],
  [z.coerce.string(), []],
  [z.coerce.number().check(z.gt(1)), ['2']],
  [z.coerce.boolean(), []],
  [z.coerce.bigint(), ['2']],
  [z.coerce.date(), ['2026-03-01']],
  [z.enum(['a', 'b']), []],
  [z.literal('a'), []],
  [z.literal([1, null, undefined, NaN]), []],
  [z.null(), []],
  [z.undefined(), []],
  [z.void(), []],
  [z.never(), []],
  [z.any(), []],
  [z.unknown(), []],
];

const inObject = (values: unknown[]) => [
  {},
  { b: 1 },
  ...values.flatMap((a) => [{ a }, { a, b: 1 }]),
];
const inList = (values: unknown[]) => [[], [1], ...values.flatMap((a) => [[a], [a, a]])];

/** Each way in which one compilable schema may hold another. */
const holdersOf = (z: typeof mini): ((made: Made) => Made)[] => [
  ([a, values]) => [z.optional(a), values],
  ([a, values]) => [z.nullable(a), values],
  ([a, values]) => [z.readonly(a), values],
  ([a, values]) => [z._default(a, { list: [1] }), values],
  ([a, values]) => [z._default(a, undefined), values],
  ([a, values]) => [fromForm(a), [...values, new URLSearchParams('a=1')]],
  ([a, values]) => [z.object({ a }), inObject(values)],
  ([a, values]) => [z.strictObject({ a }), inObject(values)],
  ([a, values]) => [z.looseObject({ a }), inObject(values)],
  ([a, values]) => [z.record(z.string(), a), inObject(values)],
  ([a, values]) => [z.array(a).check(z.maxLength(1)), inList(values)],
  ([a, values]) => [z.tuple([a]), inList(values)],
  ([a, values]) => [z.tuple([z.optional(z.number()), a]), inList(values)],
  ([a, values]) => [z.tuple([a], z.string()), inList(values)],
  ([a, values]) => [z.tuple([z.number()], a), inList(values)],
  ([a, values]) => [z.union([a, z.literal('a')]), values],
  ([a, values]) => [z.union([a, z.unknown()]), values],
  ([a, values]) => [z.union([z.literal('a'), a]), values],
  ([a, values]) => [
    z.discriminatedUnion('b', [
      z.object({ b: z.literal(1), a }),
      z.object({ b: z.optional(z.literal(2)), a: z.null() }),
    ]),
    inObject(values),
  ],
];

/** Whether it was compiled. If so, it must agree with the interpreter in both directions. */
function expectAgreement([schema, values]: Made, name: string) {
  const compiled = compileSchema(schema as Schema, false);
  for (const value of compiled ? [...values, undefined] : []) {
    const parsed = z.safeParse(schema, value);
    // A wrong refusal matters too: in a union, it would send the value down another branch.
    const expected = parsed.success ? parsed : undefined;
    const actual = compiled!(value);
    if (!isDeepStrictEqual(actual, expected))
      expect({ name, value, actual }).toStrictEqual({ name, value, actual: expected });
  }
  return !!compiled;
}

it.each([
  ['zod', classic as unknown as typeof mini],
  ['zod/mini', mini],
])('agrees with the interpreter on every format of %s, as a schema and as a check', (_name, z) => {
  const formats = formatsOf(z);
  expect(new Set(formats.map(classOf))).toEqual(new Set(FORMATS.keys()));
  for (const format of formats) {
    const asCheck = z.string().check(format);
    expect(TEXTS.some((text) => asCheck.safeParse(text).success)).toBe(true);
    for (const schema of format instanceof z.core.$ZodType ? [format, asCheck] : [asCheck]) {
      const inUnion = z.union([schema, z.string().check(z.toUpperCase())]);
      for (const each of [schema, inUnion, z.pipe(z.string().check(z.trim()), schema as never)]) {
        expect(expectAgreement([each, [...TEXTS, ...JUNK]], classOf(format))).toBe(true);
      }
    }
  }
});

it.each([
  ['zod', classic as unknown as typeof mini],
  ['zod/mini', mini],
])(
  'agrees with the interpreter on every nesting of compilable schemas in %s',
  { timeout: 3_000_000 },
  (_name, z) => {
    const tally = { compiled: 0, all: 0 };
    const holders = holdersOf(z);
    const nest = (made: Made, name: string, depth: number) => {
      tally.all++;
      if (expectAgreement(made, name)) tally.compiled++;
      if (depth < NESTING)
        holders.forEach((hold, at) => nest(hold(made), `${name} ${at}`, depth + 1));
    };
    leavesOf(z).forEach(([leaf, values], at) => nest([leaf, [...values, ...JUNK]], `${at}:`, 0));
    expect(tally.compiled / tally.all).toBeGreaterThan(0.75);
  },
);

let count = 0;
it.each<classic.core.$ZodType>([
  z.string().includes('a'),
  z.string().normalize(),
  z.string().refine(Boolean),
  z.hex(),
  z.email({ format: 'url' } as never),
  z.number().check(z.minLength(1) as never),
  z.number().check(z.gt(1n)),
  z.unknown().check(z.gt(5)),
  z.record(z.enum(['a']), z.null()),
  z.record(z.email(), z.null()),
  z.object({}).catchall(z.string()),
  z.number().default(() => ++count),
  z.date().default(() => new Date()),
  z.any().default(() => Object.create(null)),
  z.string().exactOptional(),
  z.string().catch(''),
  z.string().prefault(''),
  z.string().pipe(z.coerce.number()),
  z.unknown().pipe(z.email()),
  z.string().pipe(z.string().includes('a')),
  z.stringbool(),
  z.xor([z.string(), z.number()]),
  z.lazy(() => z.string()),
  z.set(z.string()),
  new (class extends z.ZodString {})({ type: 'string' }),
])('compiles nothing that is off the list: %#', (schema) => {
  expect(compileSchema(z.object({ a: z.array(schema) }), false)).toBeUndefined();
});

it('compiles `.endsWith()` without the pattern of Zod, which takes quadratic time', () => {
  const check = z.endsWith('z');
  const { pattern } = check._zod.def;
  // When this fails, see whether src/zod/affix-patterns.ts is still needed.
  expect(pattern).toEqual(/.*z$/);
  const test = vi.spyOn(pattern!, 'test');
  const schema = z.string().check(check);
  for (const isForced of [false, true]) {
    const compiled = compileSchema(schema, isForced)!;
    expect([compiled('az')?.data, compiled('za')]).toEqual(['az', undefined]);
  }
  expect(test).not.toHaveBeenCalled();
  expect(check._zod.def.pattern).toBe(pattern);
  z.compile(schema).safeParse('az');
  expect(test).toHaveBeenCalled();

  Object.freeze(check._zod.def);
  expect(compileSchema(schema, false)).toBeUndefined();
});

it('runs on a tested Zod. After an upgrade, see CONTRIBUTING.md', () => {
  expect(TESTED_ZOD).toContain(`${z.core.version.major}.${z.core.version.minor}`);
});

it('does not compile unasked on a Zod that was not tested', () => {
  const version = z.core.version as { minor: number };
  version.minor++;
  onTestFinished(() => void version.minor--);
  expect(compileSchema(z.string(), false)).toBeUndefined();
  expect(compileSchema(z.string(), true)).toBeDefined();
});

it("takes on the compiler's faults under `compile: true`", () => {
  const schema = z.stringFormat('url', /^https:/);
  const gate = withGate({ in: schema, out: z.unknown() }, identity, { compile: true });
  for (let call = 0; call < COMPILE_AT; call++) gate('');
  expect(gate('ftp://a').ok).toBe(z.compile(schema).safeParse('ftp://a').success);
});

const fields = (count: number, field: classic.ZodType) =>
  z.object(Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${at}`, field])));
const nest = (levels: number, hold: (inner: classic.ZodType) => classic.ZodType) =>
  Array.from({ length: levels }).reduce<classic.ZodType>(hold, z.string());

it.each([
  [false, 500],
  [true, 10_000],
])('counts a shared node once for each use (compile: %s, up to %i)', (isForced, max) => {
  const field = z.string();
  expect(compileSchema(fields(max - 1, field), isForced)).toBeDefined();
  expect(compileSchema(fields(max, field), isForced)).toBeUndefined();
});

it.each<[string, (inner: classic.ZodType) => classic.ZodType]>([
  ['shared fields', (inner) => fields(8, inner.optional())],
  ['optional defaults', (inner) => inner.default('').optional()],
  ['optional defaults in tuples', (inner) => z.tuple([inner.default('').optional()])],
  ['records with enum keys', (inner) => z.record(z.enum(['a', 'b', 'c']), inner)],
])('does not compile %s, whose code would grow exponentially', (_name, hold) => {
  expect(compileSchema(nest(2, hold), true)).toBeDefined();
  for (const compile of [undefined, true]) {
    const schema = nest(30, hold);
    expect(compileSchema(schema, !!compile)).toBeUndefined();
    const gate = withGate({ in: schema, out: z.any() }, identity, { compile });
    for (let call = 0; call <= COMPILE_AT; call++) expect(gate(1).ok).toBe(false);
  }
});

it('does not compile a replaced `run`, even under `compile: true`', () => {
  const schema = z.string().min(1);
  schema._zod.run = z.never()._zod.run.bind(undefined);
  expect(compileSchema(z.object({ schema }), true)).toBeUndefined();
});
