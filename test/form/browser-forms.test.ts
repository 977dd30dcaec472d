import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as classic from 'zod';
import * as mini from 'zod/mini';
import { toAction } from '../../src/adapters/action/index.js';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { fromForm } from '../../src/form/index.js';
import { withGate } from '../../src/index.js';
import { post } from '../support/adapters.js';
import { toFormData } from '../support/forms.js';
import { runs } from '../support/depth.js';

// Forms as real pages send them, by every way in.

type Schema = classic.core.$ZodType;
type Outcome = { data: unknown } | { issues: [path: string, message: string][] };
type Issues = { path: PropertyKey[]; message: string }[];

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const failure = (issues: Issues): Outcome => ({
  issues: issues.map(({ path, message }) => [path.join('.'), message]),
});

async function overHttp(schema: Schema, request: Request): Promise<Outcome> {
  let data: unknown;
  const gate = withGate({ in: schema, out: classic.void() }, (input) => void (data = input));
  const response = await toFetchHandler(gate, { accept: ['form'] })(request);
  return response.ok ? { data } : failure((await response.json()).issues);
}

const WAYS: Record<string, (schema: Schema, query: string) => Outcome | Promise<Outcome>> = {
  fromForm(schema, query) {
    const parsed = classic.safeParse(fromForm(schema), toFormData(query));
    return parsed.success ? { data: parsed.data } : failure(parsed.error.issues);
  },
  async 'an action'(schema, query) {
    const gate = withGate({ in: schema, out: classic.unknown() }, (input) => input);
    const result = await toAction(gate)(toFormData(query));
    return result.ok ? { data: result.data } : failure(result.error.issues);
  },
  'a query': (schema, query) => overHttp(schema, new Request(`http://localhost/?${query}`)),
  'a body': (schema, query) => overHttp(schema, post(query, FORM)),
};

describe.each([
  { library: 'zod', z: classic as unknown as typeof mini },
  { library: 'zod/mini', z: mini },
])('with $library', ({ z }) => {
  const Search = z.object({ q: z.string() });
  const upTo5 = z.string().check(z.maxLength(5));
  const one = (a: Schema) => z.object({ a });

  describe.each(Object.entries(WAYS))('through %s', (way, send) => {
    it.each<[string, Schema, unknown]>([
      ['q=tea&utm_campaign=20%deal&%E9=1', Search, { q: 'tea' }],
      ['q=tea&openid.ns=a&openid.ns.sreg=b', Search, { q: 'tea' }],
      ['q=tea&f[][k]=1', Search, { q: 'tea' }],
      ['a.q=tea&a.f[][k]=1&a.b=1&a.b.c=2', one(Search), { a: { q: 'tea' } }],
      ['a.utm=1', one(z.optional(Search)), {}],
      ['utm=1', z._default(Search, { q: 'all' }), { q: 'all' }],
      ['utm_source=x&a=1&a.b=%E9', z.void(), undefined],
      ['utm_source=x', z.undefined(), undefined],
      ['a=ab%0D%0Acd', one(upTo5), { a: 'ab\ncd' }],
      ['a=ab%0D%0Ac', one(upTo5), { a: 'ab\r\nc' }],
      ['a=😀😀%0D%0A😀', one(upTo5), { a: '😀😀\r\n😀' }],
      ['a=+ab%0D%0Ac+', one(z.string().check(z.trim(), z.maxLength(5))), { a: 'ab\r\nc' }],
      ['a=ab%0D%0Acd', one(z.optional(z.pipe(z.string(), upTo5))), { a: 'ab\ncd' }],
      ['a=ab%0D%0Acd', one(upTo5.check(z.regex(/^a/))), { a: 'ab\ncd' }],
      ['a=ab%0D%0Acd', one(z.union([upTo5, z.string()])), { a: 'ab\r\ncd' }],
      ['a=1&a=&a=3', one(z.array(z.optional(z.number()))), { a: [1, undefined, 3] }],
      ['a=1&a=&a=3', one(z.array(z.nullable(z.number()))), { a: [1, null, 3] }],
      ['a=', one(z.nullish(z.date())), { a: null }],
      ['a=+', one(z.nullable(z.optional(z.email()))), { a: null }],
      ['a=', classic.object({ a: classic.enum(['x']).nullable() }).partial(), { a: null }],
      ['a=', one(z.nullish(z.array(z.number()))), { a: null }],
      ['a=1&a=', one(z.array(z.nullish(z.number()))), { a: [1, null] }],
      ['', one(z.nullish(z.date())), {}],
      ['a=', one(z.nullish(z.string())), { a: '' }],
      ['a=', one(z._default(z.nullish(z.number()), 5)), { a: 5 }],
      ['a=', one(z.nullish(z._default(z.number(), 5))), { a: 5 }],
      ['a=', one(z.union([z.prefault(z.number(), 5), z.null()])), { a: 5 }],
      ['a=', one(z.optional(z.stringbool())), {}],
      ['a=+', one(z._default(z.stringbool(), true)), { a: true }],
      ['a=', one(z.nullish(z.stringbool())), { a: null }],
      ['a=', one(z.optional(z.stringbool({ truthy: ['on', ''] }))), { a: true }],
      ['', one(z.optional(z.stringbool())), {}],
      ['', one(z._default(z.stringbool(), true)), { a: true }],
      ['a=off&a=on', one(z.stringbool()), { a: true }],
    ])('reads %j (case %#)', async (query, schema, data) => {
      expect(await send(schema, query)).toStrictEqual({ data });
    });

    it.each<[string, Schema, unknown]>([
      ['a[0].id=1', one(z.array(z.object({ on: z.boolean() }))), { a: [{ on: false }] }],
      ['a[1]=on&a[3]=on', one(z.array(z.boolean())), { a: [false, true, false, true] }],
      ['a[1]=on', one(z.array(z.stringbool())), { a: [false, true] }],
      ['', one(z.stringbool()), { a: false }],
      ['', one(z.stringbool({ truthy: ['ja'], falsy: ['nei'] }).clone()), { a: false }],
    ])('reads an unticked box in %j, except in a query (case %#)', async (query, schema, data) => {
      const refused = {
        issues: expect.arrayContaining([
          [expect.any(String), expect.stringContaining('.default(false)')],
        ]),
      };
      expect(await send(schema, query)).toStrictEqual(way === 'a query' ? refused : { data });
    });

    it.each<[string, Schema, string, string]>([
      ['q=&a=1&a.b=2', z.looseObject(Search.shape), 'a', 'both as a value'],
      ['q=&f[][k]=1', z.strictObject(Search.shape), 'f', 'needs an index'],
      ['q=&f[][k]=1', z.intersection(Search, z.unknown()), 'f', 'needs an index'],
      [`q=${'&x='.repeat(10_000)}`, Search, '', 'limit is 10000'],
      [`q=&x${'.x'.repeat(32)}=`, Search, 'x', 'limit is 32'],
      ['a=ab%0D%0Acde', one(upTo5), 'a', 'Too big'],
      ['a[10001]=on', one(z.array(z.boolean())), 'a', 'limit is 10000'],
      ['a[99999999999999999999]=on', one(z.array(z.boolean())), 'a', 'limit is 10000'],
      [
        'a.x[9000]=on&a.y[9000]=on',
        one(z.record(z.string(), z.array(z.boolean()))),
        'a.y',
        'too high',
      ],
      ['a=03/01/2026', one(z.date()), 'a', 'YYYY-MM-DD'],
      ['a=2026-02-30', one(z.coerce.date()), 'a', 'YYYY-MM-DD'],
      ['a[]=&a[]=x', one(z.array(z.date())), 'a.0', 'YYYY-MM-DD'],
      ['a=x', one(z.date('When?')), 'a', 'When?'],
      ['a=x', one(z.coerce.date('When?')), 'a', 'When?'],
      ['a=9007199254740993', one(z.int()), 'a', 'too long'],
      ['a=9007199254740993', one(z.number('Id?')), 'a', 'Id?'],
    ])('names the cause in case %#', async (query, schema, path, message) => {
      expect(await send(schema, query)).toEqual({
        issues: [[path, expect.stringContaining(message)]],
      });
    });

    it('names a cause beside the other fields, and not over a message in another language', async () => {
      const schema = z.object({ at: z.date(), n: z.number('N?') });
      expect(await send(schema, 'at=x&n=x')).toEqual({
        issues: [
          ['at', expect.stringContaining('YYYY')],
          ['n', 'N?'],
        ],
      });
      const { localeError } = z.config();
      onTestFinished(() => void z.config({ localeError }));
      z.config(z.locales.de());
      expect(await send(schema, 'at=x&n=1')).toEqual({
        issues: [['at', expect.stringContaining('Ungültig')]],
      });
    });
  });

  const latin1 = (text: string) => Buffer.from(text, 'latin1');
  const multipart = (fields: Record<string, string>) => {
    const parts = Object.entries(fields).map(
      ([name, text]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`,
    );
    return post(latin1(`${parts.join('')}--b--\r\n`), {
      'content-type': 'multipart/form-data; boundary=b',
    });
  };

  it('lets bad bytes spoil only their own field', async () => {
    const replacement = '\xef\xbf\xbd';
    for (const request of [
      post(latin1(`q=${replacement}&x=\xe9`), FORM),
      multipart({ q: replacement, x: '\xe9' }),
    ]) {
      expect(await overHttp(Search, request)).toEqual({ data: { q: '\ufffd' } });
    }
    for (const request of [
      new Request('http://localhost/?q=%E9'),
      post(latin1('q=\xe9'), FORM),
      multipart({ q: '\xe9' }),
    ]) {
      expect(await overHttp(Search, request)).toEqual({
        issues: [['q', 'The text is not valid UTF-8']],
      });
    }
  });

  it('gives the same result whatever fields are added that an object would strip', async () => {
    const Inner = z.object({ n: z.number(), on: z.boolean() });
    const Pay = z.discriminatedUnion('type', [
      z.object({ type: z.literal('card'), n: z.number() }),
      z.object({ type: z.literal('cash') }),
    ]);
    const Page = z.object({
      q: z.optional(z.string()),
      needed: z.object({ n: z.optional(z.number()), on: z.boolean() }),
      maybe: z.optional(Inner),
      orNull: z.nullable(z.object({ deep: Inner })),
      pay: z.optional(Pay),
    });
    const declared = fc.shuffledSubarray(
      'q=tea needed.n=1 needed.on=x maybe.n=2 maybe.on=on orNull.deep.n=3 pay.type=card pay.n=4'.split(
        ' ',
      ),
    );
    const parent = fc.constantFrom('', 'needed.', 'maybe.', 'orNull.', 'orNull.deep.', 'pay.');
    const key = fc.constantFrom('x', 'utm', '0', '%E9', '__proto__', 'constructor');
    const tail = fc.array(fc.constantFrom('.x', '.n', '[]', '[0]', '[9999999]', '[%FF]'), {
      maxLength: 3,
    });
    const text = fc.constantFrom('', '1', '20%deal', '%');
    const extra = fc
      .tuple(parent, key, tail, text)
      .map(([a, b, c, d]) => `${a}${b}${c.join('')}=${d}`);
    const outcomes = new Set<string>();
    const property = fc.asyncProperty(
      fc.constantFrom<Schema>(Page, z.optional(Page)),
      fc.constantFrom(...Object.values(WAYS)),
      declared,
      fc.array(extra, { minLength: 1 }),
      fc.nat(8),
      async (schema, send, fields, extras, at) => {
        const expected = await send(schema, fields.join('&'));
        const mixed = [...fields.slice(0, at), ...extras, ...fields.slice(at)];
        expect(await send(schema, mixed.join('&'))).toStrictEqual(expected);
        outcomes.add(Object.keys(expected).join());
      },
    );
    await fc.assert(property, { seed: 15, numRuns: runs(1500) });
    expect(outcomes).toEqual(new Set(['data', 'issues']));
  });
});

it('knows a refined z.stringbool() that a gate listens to', () => {
  const schema = fromForm(classic.object({ a: classic.stringbool().refine(() => true) }));
  const gate = withGate({ in: schema, out: classic.boolean() }, ({ a }) => a);
  expect(gate(new URLSearchParams())).toEqual({ ok: true, data: false });
});

it("still shows an adapter's `input` the fields that the schema would strip", async () => {
  const gate = withGate(
    { in: classic.object({ q: classic.string() }), out: classic.string() },
    ({ q }) => q,
  );
  const handle = toFetchHandler(gate, { input: (query) => ({ q: (query as { s: string }).s }) });
  expect(await (await handle(new Request('http://localhost/?s=tea'))).json()).toBe('tea');
});
