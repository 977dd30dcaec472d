import { describe, expect, it } from 'vitest';
import * as classic from 'zod';
import * as mini from 'zod/mini';
import { fromForm } from '../../src/form/index.js';
import { withGate } from '../../src/index.js';
import { compileSchema } from '../../src/zod/compile.js';
import { toFormData } from '../support/forms.js';

type Schema = classic.core.$ZodType;

describe.each([
  // Only what the two have in common is used.
  { library: 'zod', z: classic as unknown as typeof mini },
  { library: 'zod/mini', z: mini },
])('with $library', ({ z }) => {
  describe.each([
    { kind: 'FormData', make: toFormData },
    { kind: 'URLSearchParams', make: (query: string) => new URLSearchParams(query) },
  ])('on $kind', ({ make }) => {
    const parse = (schema: Schema, query: string, options = {}) =>
      z.safeParse(fromForm(schema, options), make(query));
    const read = (field: Schema, query: string) =>
      z.parse(fromForm(z.object({ a: field })), make(query));
    const issues = (schema: Schema, query: string, options = {}) =>
      parse(schema, query, options).error?.issues.map(({ path, message }) => [
        path.join('.'),
        message,
      ]);

    const Row = z.object({ qty: z.number() });
    const Pay = z.discriminatedUnion('type', [
      z.object({ type: z.literal('card'), code: z.string() }),
      z.object({ type: z.literal(2), code: z.number(), save: z.boolean() }),
    ]);
    enum Level {
      Low = 1,
      High = 2,
    }

    it.each<[string, Schema, unknown]>([
      ['a=42', z.number(), 42],
      ['a=+42+', z.number(), 42],
      ['a=-1.5e3', z.number(), -1500],
      ['a=9007199254740993', z.bigint(), 9007199254740993n],
      ['a=2', z.literal([1, 2]), 2],
      ['a=2', z.enum(Level), Level.High],
      ['a=2', z.enum(['1', '2']), '2'],
      ['a=', z.nullable(z.number()), null],
      ['a=', z.nullable(z.date()), null],
      ['a=', z.nullable(z.email()), null],
      ['', z.nullable(z.enum(['x'])), null],
      ['a=', z._default(z.number(), 7), 7],
      ['a=', z.string(), ''],
      ['a=', z.optional(z.string()), ''],
      ['a=', z.union([z.email(), z.literal('')]), ''],
      ['a=+x%0D%0A', z.string(), ' x\r\n'],
      ...['on', 'TRUE', '1', 'Yes'].map(
        (text) => [`a=${text}`, z.boolean(), true] as [string, Schema, true],
      ),
      ...['OFF', 'false', '0', 'no'].map(
        (text) => [`a=${text}`, z.boolean(), false] as [string, Schema, false],
      ),
      ['a=off&a=on', z.boolean(), true],
      ['a=on&a=off', z.boolean(), false],
      ['a=on', z.literal(true), true],
      ['a=false', z.coerce.boolean(), false],
      ['', z.boolean(), false],
      ['', z._default(z.boolean(), true), true],
      ['', z.object({ b: z.boolean() }), { b: false }],
      ['a=2026-03-01', z.date(), new Date('2026-03-01T00:00:00Z')],
      ['a=2026-03-01T09:30', z.date(), new Date('2026-03-01T09:30:00Z')],
      ['a=2026-03-01T09:30:05.5%2B02:00', z.date(), new Date('2026-03-01T07:30:05.500Z')],
      ['', z.array(z.string()), []],
      ['a=x', z.array(z.string()), ['x']],
      ['a=1&a=2', z.array(z.number()), [1, 2]],
      ['a[]=1', z.array(z.number()), [1]],
      ['a[]=&a[]=1&a[]=2&a[]=', z.array(z.number()), [1, 2]],
      ['a=1&a=2', z.set(z.number()), new Set([1, 2])],
      ['a.qty=1', Row, { qty: 1 }],
      ['a[qty]=1', Row, { qty: 1 }],
      ['a[0].qty=1&a.1.qty=2&a[2][qty]=3', z.array(Row), [{ qty: 1 }, { qty: 2 }, { qty: 3 }]],
      ['a[10]=3&a[2]=2&a[99999999999999999999]=4&a[0]=1', z.array(z.number()), [1, 2, 3, 4]],
      ['a[1]=on&a[0]=1', z.tuple([z.number(), z.boolean()]), [1, true]],
      ['a[1]=2', z.tuple([z.boolean(), z.number()]), [false, 2]],
      ['a=1&a=on&a=off', z.tuple([z.number()], z.boolean()), [1, true, false]],
      ['a.x=1&a[y.z]=2&a.0=3', z.record(z.string(), z.number()), { x: 1, 'y.z': 2, 0: 3 }],
      ['a.x=on', z.record(z.enum(['x', 'y']), z.boolean()), { x: true, y: false }],
      ['a.type=card&a.code=007', Pay, { type: 'card', code: '007' }],
      ['a.code=007&a.type=2', Pay, { type: 2, code: 7, save: false }],
      ['a.qty=1', z.union([z.object({ name: z.string() }), Row]), { qty: 1 }],
      ['a=7', z.union([z.literal('all'), z.number()]), 7],
      ['a=7', z.union([z.email(), z.number()]), 7],
      ['a=7&a=8', z.union([z.number(), z.array(z.number())]), [7, 8]],
      ['a.qty=1&a.ok=on', z.intersection(Row, z.object({ ok: z.boolean() })), { qty: 1, ok: true }],
      ['a=1', z.readonly(z.lazy(() => z.number().check(z.refine(Boolean)).brand())), 1],
      [
        'a=1',
        z.pipe(
          z.number(),
          z.transform((n) => [n]),
        ),
        [1],
      ],
      ['a=1', z.pipe(z.unknown(), z.number()), 1],
      ['a=1', z.catch(z.prefault(z.number(), 2), 3), 1],
      ['a=x&a=y', z.catch(z.string(), ''), ''],
      [
        'a=1,5',
        z.pipe(
          z.transform((text: string) => Number(text.replace(',', '.'))),
          z.number(),
        ),
        1.5,
      ],
      [
        'a=',
        z.pipe(
          z.transform((text) => typeof text),
          z.string(),
        ),
        'string',
      ],
      ['a=enabled', z.stringbool(), true],
      [
        'a=ff',
        z.codec(z.string(), z.number(), { decode: (text) => parseInt(text, 16), encode: String }),
        255,
      ],
      ['a=1&a=2', z.unknown(), ['1', '2']],
    ])('reads %j (case %#)', (query, field, value) => {
      expect(read(field, query)).toStrictEqual({ a: value });
    });

    it.each<[string, Schema]>([
      ['a=', z.number()],
      ['a=+', z.coerce.number()],
      ['', z.nullable(z.number())],
      ['a=', z.date()],
      ['a=', z.enum(['x'])],
      ['a=', z.email()],
      ['a=', z.pipe(z.string(), z.email())],
      ['a=', z.file()],
      ['', z.boolean()],
      ['', z.array(z.string())],
      ['', Row],
    ])('leaves an optional field missing for %j (case %#)', (query, field) => {
      expect(read(z.optional(field), query)).toStrictEqual({});
    });

    it.each<[string, Schema]>([
      ...['', '1,5', '0x10', '12abc', '1 000', 'Infinity', '1e999', '9007199254740993'].flatMap(
        (text): [string, Schema][] => [
          [`a=${text}`, z.number()],
          [`a=${text}`, z.coerce.number()],
        ],
      ),
      ...['2026-02-30', '03/01/2026', '2026-03-01T24:00', '2026-03-01T09:30%2B99:00', '1'].flatMap(
        (text): [string, Schema][] => [
          [`a=${text}`, z.date()],
          [`a=${text}`, z.coerce.date()],
        ],
      ),
      ['a=0x10', z.coerce.bigint()],
      ['a=1.5', z.bigint()],
      ['a=maybe', z.boolean()],
      ['a=maybe', z.coerce.boolean()],
      ['a=Low', z.enum(Level)],
      ['', z.literal(true)],
      ['a=1&a=1', z.number()],
      ['a=1&a.qty=2', Row],
      ['a.qty=2&a=1', z.number()],
      ['a[].qty=1', z.array(Row)],
      ['a.x=1', z.array(z.number())],
    ])('puts an issue on the field for %j (case %#)', (query, field) => {
      expect(issues(z.object({ a: field }), query)).toEqual([['a', expect.any(String)]]);
    });

    it("reports all fields at once, in the schema's own words", () => {
      const schema = z.object({
        age: z.number('Age?'),
        email: z.email('Email?'),
        row: z.object({ qty: z.number('Qty?') }),
      });
      expect(issues(schema, 'age=1,5&email=')).toEqual([
        ['age', 'Age?'],
        ['email', 'Email?'],
        ['row.qty', 'Qty?'],
      ]);
    });

    it("drops React's fields, and lets other unknown ones reach the schema", () => {
      const strict = z.strictObject({});
      expect(parse(strict, '$ACTION_ID_1=&$ACTION_1:0=x').data).toEqual({});
      for (const query of ['extra=', 'extra=1&extra=2', '__proto__=1']) {
        expect(parse(strict, query).error?.issues).toMatchObject([{ code: 'unrecognized_keys' }]);
      }
      expect(parse(z.looseObject({}), 'a.b[0]=1&c[=2').data).toEqual({
        a: { b: ['1'] },
        'c[': '2',
      });
    });

    it('takes a name that the schema has as a key for that key', () => {
      const schema = z.object({
        'page[size]': z.number(),
        'hub.mode': z.string(),
        'ids[]': z.array(z.number()),
      });
      expect(parse(schema, 'page[size]=5&hub.mode=x&ids[]=1').data).toEqual({
        'page[size]': 5,
        'hub.mode': 'x',
        'ids[]': [1],
      });
    });

    it('names the limit that a form is past', () => {
      const any = z.looseObject({});
      const fields = (count: number) => Array(count).fill('a=1').join('&');
      const deep = (levels: number) => `${Array(levels).fill('a').join('.')}=1`;
      expect(parse(any, fields(10_000)).success).toBe(true);
      expect(issues(any, fields(10_001))).toEqual([['', 'Too many fields: the limit is 10000']]);
      expect(parse(any, deep(32)).success).toBe(true);
      expect(issues(any, deep(33))).toEqual([['a', 'Nested too deeply: the limit is 32 levels']]);
      expect(issues(any, fields(3), { maxFields: 2 })![0]![1]).toContain('limit is 2');
      expect(issues(any, deep(3), { maxDepth: 2 })![0]![1]).toContain('limit is 2');
    });

    it('reads a recursive schema, and ends on one that holds itself', () => {
      const Tree: Schema = z.object({ n: z.number(), kids: z.lazy(() => z.array(Tree)) });
      expect(parse(Tree, 'n=1&kids[0].n=2').data).toEqual({ n: 1, kids: [{ n: 2, kids: [] }] });
      const Endless: Schema = z.object({ a: z.lazy(() => Endless), b: z.lazy(() => Endless) });
      expect(parse(Endless, '').success).toBe(false);
    });
  });

  it('leaves out an untouched file input, and keeps an empty file that has a name', () => {
    const schema = fromForm(z.object({ a: z.optional(z.file()), b: z.array(z.file()) }));
    const parse = (file: File) => {
      const form = new FormData();
      form.append('a', file);
      form.append('b', file);
      return z.parse(schema, form);
    };
    for (const name of ['', 'blob', 'undefined'])
      expect(parse(new File([], name))).toStrictEqual({ b: [] });
    expect(parse(new File([], 'empty.txt'))).toMatchObject({
      a: { name: 'empty.txt' },
      b: [{ size: 0 }],
    });
  });

  it('passes other values to the schema unchanged', () => {
    const schema = fromForm(z.object({ n: z.number() }));
    expect(z.parse(schema, { n: 1 })).toEqual({ n: 1 });
    for (const value of [{ n: '1' }, null, 'n=1'])
      expect(z.safeParse(schema, value).success).toBe(false);
  });

  it('does not keep a gate from compiling, and gives the same when compiled', () => {
    const schema = fromForm(z.object({ n: z.number() }));
    expect(compileSchema(schema as never, false)).toBeDefined();
    const gate = withGate({ in: schema, out: z.number() }, ({ n }) => n);
    const results = () => ['n=1', 'n=x', 'n=1&n=2'].map((query) => gate(toFormData(query)));
    const cold = results();
    for (let call = 0; call < 100; call++) results();
    expect(results()).toEqual(cold);
    expect(cold.map(({ ok }) => ok)).toEqual([true, false, false]);
  });
});

it('gives a schema of the same library', () => {
  expect(fromForm(classic.string())).toBeInstanceOf(classic.ZodPipe);
  expect(fromForm(mini.string())).toBeInstanceOf(mini.ZodMiniPipe);
  expect(() => fromForm({} as never)).toThrow(TypeError);
});

it('reads a date with no offset as UTC in any time zone', ({ onTestFinished }) => {
  const { TZ } = process.env;
  onTestFinished(() => void (process.env.TZ = TZ ?? 'UTC'));
  process.env.TZ = 'Asia/Tokyo';
  expect(new Date('2026-03-01T09:30').toJSON()).toBe('2026-03-01T00:30:00.000Z');
  const { at } = fromForm(classic.object({ at: classic.date() })).parse(
    toFormData('at=2026-03-01T09:30'),
  );
  expect(at.toJSON()).toBe('2026-03-01T09:30:00.000Z');
});
