import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { decodeForm } from '../../src/form/decode.js';
import { fromForm } from '../../src/form/index.js';
import { fieldsOfParsed } from '../../src/form/parsed.js';

function read(schema: z.ZodType, ...parts: object[]) {
  const { value, issues } = decodeForm(schema, fieldsOfParsed(parts, schema));
  return issues.length ? issues[0]!.message : value;
}

const date = new Date(5);
const json = { n: 1, on: true, none: null, list: [], empty: {}, 17: [1, 'a'], 'a]b': date };
const same = (value: unknown) => value;
const Piped = z.looseObject({}).pipe(z.object({ n: z.string() }));

it.each<[z.ZodType, unknown]>([
  [z.number(), 1e21],
  [z.string().or(z.number()), 42],
  [z.string().or(z.boolean()), false],
  [z.literal(['1', 1]), 1],
  [z.date(), date],
  [z.string().nullish(), null],
  [z.array(z.string()).optional(), []],
  [z.array(z.string()).max(3).optional(), []],
  [z.array(z.string()).default(['x']), []],
  [z.array(z.int().nullable()), [1, null, 3]],
  [z.object({ parent: z.int().nullish() }).optional(), { parent: null }],
  [z.date().transform(String).pipe(z.string()), date],
  [z.date().transform(String).default('now').pipe(z.string()), date],
  [z.object({ at: z.date().optional() }).pipe(z.looseObject({})), { at: date }],
  [z.looseObject({}).transform(same), { n: 1 }],
  [z.any(), json],
  [z.unknown().optional(), { 17: 1 }],
  [z.looseObject({}), { n: 1, list: [] }],
  [z.record(z.string(), z.unknown()), { n: 1, inner: json }],
  [z.json(), { n: 1, none: null, list: [true] }],
])('passes on a value of the type that the field has: %#', (a, value) => {
  expect(read(z.object({ a }), { a: value })).toEqual({ a: value });
});

it.each<[z.ZodType, unknown, unknown]>([
  [z.string(), 42, '42'],
  [z.stringbool(), true, 'true'],
  [z.boolean(), 1, true],
  [z.array(z.int()), 7, [7]],
  [z.string().optional(), null, undefined],
  [z.string().optional(), [], undefined],
  [z.array(z.string()).min(1).optional(), [], undefined],
  [z.array(z.string()).length(2).optional(), [], undefined],
  [z.set(z.string()), [], new Set()],
  [z.custom(), 42, '42'],
  [z.preprocess(same, z.number()), 42, '42'],
  [z.preprocess(same, z.object({ n: z.any() })), { n: 1 }, { n: '1' }],
  [z.unknown().transform(same), 42, '42'],
  [z.unknown().optional().transform(same), 42, '42'],
  [z.any().optional().pipe(z.string()), 42, '42'],
  [Piped, { n: 1 }, { n: '1' }],
  [z.array(z.any()).pipe(z.array(z.string())), [1], ['1']],
  [Piped.transform(same), { n: 1 }, { n: '1' }],
  [Piped.or(z.literal('')), { n: 1 }, { n: '1' }],
  [Piped.and(z.object({})), { n: 1 }, { n: '1' }],
  [z.looseObject({}).transform(same).pipe(Piped), { n: 1 }, { n: '1' }],
  [z.codec(z.any(), z.any(), { decode: same, encode: same }), 42, '42'],
  [z.object({ n: z.string() }).or(z.object({ n: z.int() })), { n: 1 }, { n: '1' }],
])('reads any other value as text: %#', (a, value, expected) => {
  expect(read(z.object({ a }), { a: value })).toEqual({ a: expected });
});

const file = new File(['a'], 'a.txt');

it.each<[z.ZodType, unknown, object, unknown]>([
  [z.file().nullable(), null, { a: file }, file],
  [z.array(z.file()), [], { 'a[0]': file }, [file]],
  [z.array(z.string()), [], { 'a[]': 'x' }, ['x']],
  [z.any(), { scan: null }, { 'a.scan': file }, { scan: file }],
])('does not let a value hide what was sent under its name: %#', (a, value, sent, expected) => {
  expect(read(z.object({ a }), { a: value }, sent)).toEqual({ a: expected });
  expect(read(z.object({ a }), sent, { a: value })).toEqual({ a: expected });
});

it('closes the gaps of a list inside an untyped field', () => {
  const list = Object.assign([], { 999_999_999: 'x' });
  expect(read(z.object({ a: z.any() }), { a: { list, userId: 7 } })).toEqual({
    a: { list: ['x'], userId: 7 },
  });
});

it('does not let one value hide another of the same name', () => {
  expect(read(z.object({ a: z.int() }), { a: 1 }, { a: 2 })).toMatch('2 were sent');
});

function nested(depth: number, leaf: unknown) {
  let value = leaf;
  for (let level = 0; level < depth; level++) value = { a: value };
  return value as object;
}

it('does not open a value that is nested past the limit', () => {
  const opened = vi.fn(() => 'x');
  const deep = nested(40, Object.defineProperty({}, 'a', { enumerable: true, get: opened }));
  expect(read(z.object({ n: z.int() }), { n: 1, deep })).toMatch('the limit is 32 levels');
  expect(opened).not.toHaveBeenCalled();
});

it('keeps to the depth that `fromForm` was given', () => {
  const schema = fromForm(z.any(), { maxDepth: 50 });
  expect(read(schema, nested(49, ['x']))).toEqual(nested(49, ['x']));
  expect(read(schema, nested(50, ['x']))).toEqual(nested(50, ['x']));
  expect(read(schema, nested(51, 'x'))).toMatch('the limit is 50 levels');
});

it('stops at the first name past a limit, so a circular value is not walked', () => {
  const author = vi.fn(() => user);
  const post = Object.defineProperty({}, 'author', { enumerable: true, get: author });
  const user: object = { posts: [post, post] };
  expect(read(z.object({ n: z.int() }), { n: 1, user })).toMatch('the limit is 32 levels');
  expect(author.mock.calls.length).toBeLessThan(32);
});
