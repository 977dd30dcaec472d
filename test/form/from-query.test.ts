import { parse as parseQuery } from 'node:querystring';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { COMPILE_AT } from '../../src/core/parser/server.js';
import { fromForm, fromQuery } from '../../src/form/index.js';
import { withGate } from '../../src/index.js';
import { runs } from '../support/depth.js';
import { identity } from '../support/gates.js';

const Search = z.object({
  id: z.int().optional(),
  name: z.string().optional(),
  tags: z.array(z.string()).optional(),
  sizes: z.array(z.int()).optional(),
  gaps: z.array(z.int().optional()).optional(),
  rows: z.array(z.object({ x: z.int().optional() })).optional(),
  since: z.date().nullish(),
  filter: z.object({ min: z.number(), open: z.boolean() }).optional(),
});
const many = Array.from({ length: 25 }, (_, index) => `t${index}`);
const date = new Date(5);

it.each<[object, object]>([
  [
    { id: '7', tags: 'a' },
    { id: 7, tags: ['a'] },
  ],
  [{ id: undefined, tags: undefined }, {}],
  [Object.assign(Object.create(null), { id: '7' }), { id: 7 }],
  [{ filter: { min: '1.5' } }, { filter: { min: 1.5, open: false } }],
  [
    { 'filter[min]': '1', 'tags[]': ['a', 'b'] },
    { filter: { min: 1, open: false }, tags: ['a', 'b'] },
  ],
  [{ tags: { ...many } }, { tags: many }],
  [
    { id: 7, since: date, tags: [], sizes: ['1', 2] },
    { id: 7, since: date, tags: [], sizes: [1, 2] },
  ],
  [{ since: null }, { since: null }],
  [new URLSearchParams('id=7&tags=a'), { id: 7, tags: ['a'] }],
])('converts %o, before and after compiling', (query, data) => {
  const gate = withGate({ in: fromQuery(Search), out: z.unknown() }, identity);
  for (let call = 0; call <= COMPILE_AT; call++)
    expect(gate(query)).toStrictEqual({ ok: true, data });
});

it.each<[unknown, PropertyKey[], string]>([
  [{ name: 7 }, ['name'], 'expected string, received number'],
  [{ id: null }, ['id'], 'expected number, received null'],
  [{ id: ['1', '2'] }, ['id'], 'Expected one value, but 2 were sent'],
  [{ tags: [{ a: 'b' }] }, ['tags', 0], 'expected string, received object'],
  [{ since: '2026-02-30' }, ['since'], 'expected a real date'],
  ['id=7', [], 'expected object, received string'],
  [undefined, [], 'expected object, received undefined'],
])('refuses %o', (query, path, message) => {
  expect(fromQuery(Search).safeParse(query).error?.issues).toMatchObject([
    { path, message: expect.stringContaining(message) },
  ]);
});

const [a, b] = [new File(['a'], 'a'), new File(['b'], 'b')];

it.each<[z.ZodType, unknown]>([
  [z.array(z.file()), [a, b]],
  [z.file().or(z.array(z.file())), [a, b]],
  [z.unknown(), ['x', a, 'y']],
  [z.array(z.object({ x: z.int().optional() })), [{}, { x: 1 }]],
  [z.array(z.int().optional()), [1, undefined, 3]],
  [z.record(z.string(), z.string()), { 'a]b': 'x', b: 'z' }],
  [z.record(z.string(), z.string()), { 'a[0]': 'x', '': 'y', b: 'z' }],
])('neither drops nor moves a value: %#', (field, value) => {
  expect(fromQuery(z.object({ field })).parse({ field: value })).toStrictEqual({ field: value });
});

it('has the limits of a form', () => {
  const messageOf = (query: object) =>
    fromQuery(Search, { maxFields: 2, maxDepth: 2 }).safeParse(query).error?.issues[0]?.message;
  expect(messageOf({ tags: ['a', 'b'] })).toBeUndefined();
  expect(messageOf({ tags: ['a', 'b', 'c'] })).toBe('Too many fields: the limit is 2');
  expect(messageOf({ a: { b: { c: '' } } })).toBe('Nested too deeply: the limit is 2 levels');
  const circular: Record<string, unknown> = {};
  circular.a = circular;
  expect(messageOf(circular)).toBe('Nested too deeply: the limit is 2 levels');
});

it('reads a list and a whole key at exactly `maxDepth`', () => {
  const Flat = z.object({ tags: z.array(z.string()), 'page.size': z.int() });
  const data = fromQuery(Flat, { maxDepth: 1 }).parse({ tags: ['a', 'b'], 'page.size': '5' });
  expect(data).toEqual({ tags: ['a', 'b'], 'page.size': 5 });
});

it('changes neither the query nor a prototype', () => {
  const query = Object.freeze(JSON.parse('{ "id": "7", "__proto__": { "admin": "1" } }'));
  const parsed = fromQuery(mini.looseObject({ id: mini.int() })).parse(query);
  expect([parsed.id, parsed.admin, 'admin' in {}]).toEqual([7, undefined, false]);
});

it('leaves `fromForm` refusing text in JSON', () => {
  expect(fromForm(Search).safeParse({ id: '7' }).success).toBe(false);
});

it('gives the same result as `fromForm` and as an adapter, for generated queries', async () => {
  const names = [
    'id',
    'name',
    'tags',
    'sizes',
    'sizes[]',
    'since',
    'filter[min]',
    'filter.open',
    'gaps',
    'gaps',
    'rows[0].x',
    'rows[1].x',
    'x',
  ];
  const field = fc.tuple(
    fc.constantFrom(...names),
    fc.constantFrom('', '7', '7', 'on', '2026-03-01'),
  );
  const handle = toFetchHandler(withGate({ in: fromQuery(Search), out: z.unknown() }, identity));
  const property = fc.asyncProperty(fc.array(field, { maxLength: 5 }), async (fields) => {
    // An object keeps the order of one name's values, but not the order of two names.
    const params = new URLSearchParams(fields);
    params.sort();
    const expected = fromForm(Search).safeParse(params);
    const actual = fromQuery(Search).safeParse(parseQuery(String(params)));
    expect([actual.data, actual.error?.issues]).toEqual([expected.data, expected.error?.issues]);
    const response = await handle(new Request(`http://localhost/?${String(params)}`));
    expect(response.ok ? await response.text() : undefined).toBe(JSON.stringify(expected.data));
  });
  await fc.assert(property, { numRuns: runs(1000) });
});

it('reports each bad row of a long list, and asks the error map once for each', () => {
  const Rows = z.array(fromQuery(z.object({ day: z.date() })));
  const rows = Array.from({ length: 50_000 }, () => ({ day: '2026-03-01' }));
  rows[49_000] = { day: '2026-02-30' };
  const error = vi.fn();
  expect(Rows.safeParse(rows, { error }).error?.issues).toMatchObject([
    { path: [49_000, 'day'], message: expect.stringContaining('expected a real date') },
  ]);
  expect(error).toHaveBeenCalledOnce();
  expect(Rows.safeParse(Array(20_000).fill({ day: 'x' })).error?.issues).toHaveLength(20_000);
});

it('throws for a key that multer has rounded, and does not pass on another id', () => {
  const ids = Object.assign([], { [2 ** 60]: 'x' });
  const schema = fromQuery(z.object({ ids: z.record(z.string(), z.string()) }));
  expect(() => schema.parse({ ids })).toThrow('rounded a key');
});
