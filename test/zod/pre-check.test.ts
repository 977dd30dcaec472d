import { isDeepStrictEqual } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { createSizeTest, isSmallAndFlat } from '../../src/core/size.js';
import { findIssues } from '../../src/zod/pre-check/index.js';
import { createZodError } from '../../src/zod/schema.js';
import { identity, pathsOf, unhandledDuring, wrappers } from '../support/gates.js';
import { createGenerator, withoutCycleTracking } from '../support/schemas.js';
import { SEEDS } from '../support/depth.js';

type Issue = z.core.$ZodIssue;

const isSmall = createSizeTest();

/** Issues with whole paths. Those of a union's branches stand in for the union's own. */
const flatten = (issues: Issue[], parent: PropertyKey[] = []): Issue[] =>
  issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    const inner = issue.code === 'invalid_union' ? issue.errors.flat() : [];
    return inner.length ? flatten(inner, path) : [{ ...issue, path }];
  });

// Early 4.6 releases check a list's length last, and not at all after some faults in its items.
const isUnreportedLength = (issue: Issue) =>
  !('sizeCaps' in z.core.util) && issue.code === 'too_big' && issue.origin === 'array';

it.each(['none', 'sync', 'async'] as const)(
  'refuses only what Zod refuses, with the same issues, and runs no callback (callbacks: %s)',
  { timeout: 120_000 + SEEDS * 300 },
  async (callbacks) => {
    const tally = { refused: 0, missed: 0 };
    async function compare(seed: number) {
      const { sample, takeCalls } = createGenerator(seed, callbacks);
      const twin = withoutCycleTracking(() => createGenerator(seed, callbacks).sample.schema);
      for (const value of Array.from({ length: 12 }, sample.value)) {
        const parse = async () =>
          (callbacks === 'async' ? z.safeParseAsync : z.safeParse)(twin, value);
        const parsed = await parse().catch(() => undefined);
        const expected = flatten(parsed?.error?.issues ?? []);
        for (const search of [
          { limit: 100, isSmall },
          { limit: 100, isSmall: () => false },
          { limit: 2, isSmall: () => false },
          { limit: 1, isSmall: isSmallAndFlat, inOrder: true },
        ]) {
          const found = findIssues(sample.schema, value, {}, search);
          expect(takeCalls(), `seed ${seed}`).toEqual([]);
          if (!parsed) continue;
          if (!found.length) {
            if (!parsed.success && !search.inOrder) tally.missed++;
            continue;
          }
          tally.refused++;
          expect(parsed.success, `seed ${seed}`).toBe(false);
          // Zod gives the async items of a tuple's rest the wrong index.
          if (callbacks === 'async') continue;
          for (const issue of createZodError(z.any(), found).issues) {
            // Of a union's branches, Zod may report only one.
            const parts = flatten([issue]);
            const isZods = (part: Issue) =>
              expected.some((each) => isDeepStrictEqual(each, part)) || isUnreportedLength(part);
            if (!parts.some(isZods)) expect(expected, `seed ${seed}`).toContainEqual(parts[0]);
          }
        }
      }
    }
    // Plain Zod drops promises, some of which reject.
    await unhandledDuring(async () => {
      for (let seed = 0; seed < SEEDS; seed++) await compare(seed);
    });
    expect(tally.refused).toBeGreaterThan(tally.missed * 2);
  },
);

// Random schemas have these shapes rarely or never.
describe("special cases in Zod's containers and unions", () => {
  // Every object is taken apart, as a large one is.
  const issuesIn = (schema: z.ZodType, value: unknown) =>
    findIssues(schema, value, {}, { limit: 100, isSmall: (part) => typeof part !== 'object' });

  const fallback = { unionFallback: true };

  it.each<[string, z.ZodType, unknown]>([
    ['a record with numeric keys', z.record(z.number(), z.string()), { 1: 'a', '-2.5': 'b' }],
    ['an exact optional field that is left out', z.object({ a: z.string().exactOptional() }), {}],
  ])('finds no issue in %s', (_name, schema, value) => {
    expect(schema.safeParse(value).error).toBeUndefined();
    expect(issuesIn(schema, value)).toEqual([]);
  });

  it('leaves a tuple that is too short to Zod, which reports only its length', () => {
    const Pair = z.tuple([z.string(), z.string()]);
    expect(Pair.safeParse([1]).error?.issues).toMatchObject([{ code: 'too_small', path: [] }]);
    expect(issuesIn(Pair, [1])).toEqual([]);
  });

  it('leaves a missing tag that two branches allow to Zod, which picks neither by its tag', () => {
    const branches = [
      z.object({ kind: z.literal('a').optional(), a: z.string() }),
      z.object({ kind: z.literal('b').optional(), b: z.string() }),
    ] as const;
    const Tagged = z.discriminatedUnion('kind', branches);
    const WithFallback = z.discriminatedUnion('kind', branches, fallback);
    const value = { b: '' };
    expect(issuesIn(Tagged, value)).toEqual([]);
    expect(issuesIn(WithFallback, value)).toEqual([]);

    // Early 4.6 releases throw for such a union, when it first parses an object.
    const outcomeOf = (schema: z.ZodType) => {
      try {
        return schema.safeParse(value).error?.issues.map(({ path }) => path) ?? 'valid';
      } catch (thrown) {
        return (thrown as Error).message;
      }
    };
    expect([outcomeOf(Tagged), outcomeOf(WithFallback)]).toBeOneOf([
      [[['kind']], 'valid'],
      Array(2).fill('Duplicate discriminator value "undefined"'),
    ]);
  });

  it('runs no callback to try the branches for an unknown tag, with `unionFallback`', () => {
    const refine = vi.fn(() => true);
    const branch = z.object({ kind: z.literal('a'), a: z.string().refine(refine) });
    const Tagged = z.discriminatedUnion('kind', [branch], fallback);
    expect(issuesIn(Tagged, { kind: 'other', a: '' })).toEqual([]);
    expect(refine).not.toHaveBeenCalled();
  });
});

describe('rows', () => {
  const FIELDS: z.ZodType[] = [
    z.unknown(),
    z.email(),
    z.string().trim().min(2),
    z.coerce.number().max(1),
    z.int().optional(),
    z.int().exactOptional(),
    z.string().nullable(),
    z.union([z.undefined(), z.boolean()]),
    z.array(z.string()).min(1),
    z.object({ a: z.unknown() }),
  ];
  const VALUES = [undefined, null, 1, 1.5, ' a ', 'a@example.com', [], ['a'], [1], {}, { a: 1 }];
  const ROWS = [null, [], {}, ...VALUES.flatMap((a) => [{ a }, { a, b: 1 }])];

  it.each([
    ['z.object', z.object],
    ['z.strictObject', z.strictObject],
  ])("finds all of Zod's issues in the rows of a %s", (_name, object) => {
    for (const field of FIELDS) {
      const Rows = z.array(object({ a: field }));
      const search = { limit: 1000, isSmall: (value: unknown) => value !== ROWS };
      const { issues } = createZodError(Rows, findIssues(Rows, ROWS, {}, search));
      expect(issues).toEqual(Rows.safeParse(ROWS).error?.issues);
    }
  });

  it('finds an issue beside a field whose schema cannot be read', () => {
    const unreadable = z.lazy((): z.ZodType => {
      throw new Error('Not defined yet');
    });
    const Rows = z.array(z.object({ n: z.number(), more: z.array(unreadable) }));
    const issues = findIssues(Rows, [{ n: 'one', more: [] }], {}, { limit: 100, isSmall });
    expect(issues).toMatchObject([{ path: [0, 'n'] }]);
  });

  it('finds what Zod finds under a key that is a symbol', () => {
    const key = Symbol('key');
    const Rows = z.array(z.object({ [key]: z.string().min(3) }));
    const rows = Array(100).fill({ [key]: 'a' });
    const expected = Rows.safeParse(rows).error?.issues.length ?? 0;
    expect(findIssues(Rows, rows, {}, { limit: 100, isSmall })).toHaveLength(expected);
  });

  it('leaves the first issue to Zod, after a row that it cannot see whole', () => {
    const Order = z.object({ head: z.object({ at: z.date() }), n: z.number() });
    const search = { limit: 1, isSmall: isSmallAndFlat, inOrder: true };
    expect(findIssues(Order, { head: { at: new Date() }, n: 'one' }, {}, search)).toEqual([]);
  });

  it('reads a list once, although the field beside it fails', () => {
    const read = vi.fn(() => 'a');
    const ids = Object.defineProperty(Array(200).fill('a'), 199, { get: read });
    const Batch = z.object({ ids: z.array(z.string()), n: z.number() });
    expect(findIssues(Batch, { ids, n: 'one' }, {}, { limit: 100, isSmall })).toHaveLength(1);
    expect(read).toHaveBeenCalledOnce();
  });
});

describe('recursive schemas', () => {
  const branch = (tag: string) => z.object({ next: z.lazy(() => Chain), tag: z.literal(tag) });
  const Chain: z.ZodType = z.union([z.null(), branch('a'), branch('b')]);
  const Pairs: z.ZodType = z.array(z.lazy(() => Pairs));

  it.each<[string, z.ZodType, (inner: unknown) => object, unknown]>([
    ['a recursive union', Chain, (next) => ({ next, tag: 'b' }), null],
    ['a shared value', Pairs, (inner) => [inner, inner], []],
  ])('reads %s no more often than Zod does', (_name, schema, wrap, innermost) => {
    const get = vi.fn(Reflect.get);
    let value = innermost;
    // Few levels, so that a walk of exponential time fails this test and does not hang it.
    for (let level = 0; level < 10; level++) value = new Proxy(wrap(value), { get });

    expect(schema.safeParse(value).success).toBe(true);
    const readsByZod = get.mock.calls.length;
    get.mockClear();
    // Nothing counts as small, so the pre-check walks all of the value itself.
    expect(findIssues(schema, value, {}, { limit: 100, isSmall: () => false })).toEqual([]);
    expect(get.mock.calls.length).toBeGreaterThan(0);
    expect(get.mock.calls.length).toBeLessThanOrEqual(readsByZod);
  });

  it('finishes on a deep recursive union, a shared value or a circular reference', () => {
    let [chain, pairs]: unknown[] = [null, []];
    for (let level = 0; level < 100; level++) {
      [chain, pairs] = [{ next: chain, tag: 'b' }, [pairs, pairs]];
    }
    const circular: unknown[] = [];
    circular.push(circular, 1);
    const search = { limit: 100, isSmall };
    expect(findIssues(Chain, chain, {}, search)).toEqual([]);
    expect(findIssues(z.tuple([Pairs, z.null()]), [pairs, 1], {}, search)).toMatchObject([
      { path: [1] },
    ]);
    expect(findIssues(Pairs, circular, {}, search)).toContainEqual(
      expect.objectContaining({ path: [1] }),
    );
  });
});

it("calls no default's function", () => {
  const next = vi.fn(() => 1);
  const Rows = z.array(z.object({ id: z.number().default(next), n: z.number() }));
  expect(findIssues(Rows, [{}], {}, { limit: 100, isSmall })).toMatchObject([{ path: [0, 'n'] }]);
  expect(next).not.toHaveBeenCalled();
});

describe.each(wrappers)('failFast on a server, in $name', ({ wrap }) => {
  const gateOf = (schema: z.core.$ZodType) =>
    wrap({ in: schema, out: z.unknown() }, identity, { failFast: true });
  const small = z.number().min(9);

  it('reads no further than the bad row, before and after compiling', async () => {
    const gate = gateOf(z.object({ rows: z.lazy(() => z.array(z.object({ n: small }))) }));
    const get = vi.fn();
    for (let call = 0; call < 150; call++) {
      const rows = [{ n: 1 }, Object.defineProperty({}, 'n', { get })];
      expect(pathsOf(await gate({ rows }))).toEqual([['rows', 0, 'n']]);
    }
    expect(get).not.toHaveBeenCalled();
  });

  it('shows no callback a half-parsed value', async () => {
    const seen: unknown[] = [];
    const rows = z.array(z.strictObject({ n: small }));
    await gateOf(rows.refine((value) => seen.push(value)))([{ n: 1 }, { n: 9 }]);
    await gateOf(rows.transform((value) => seen.push(value)))([{ n: 9, extra: 1 }, { n: 10 }]);
    expect(seen).toEqual([[{ n: 9 }, { n: 10 }]]);
  });

  it('refuses a large input before any callback runs', async () => {
    const refine = vi.fn(() => true);
    const gate = gateOf(z.array(z.object({ a: z.string().refine(refine), b: z.email() })));
    expect(pathsOf(await gate(Array(1000).fill({ a: '', b: '' })))).toEqual([[0, 'b']]);
    expect(refine).not.toHaveBeenCalled();
  });
});
