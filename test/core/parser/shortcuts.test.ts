import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { COMPILE_AT } from '../../../src/core/parser/server.js';
import { toPlainResult } from '../../../src/index.js';
import { identity, issuesOf, pathsOf, raise, wrappers } from '../../support/gates.js';

const Row = z.object({ sku: z.string(), qty: z.int().positive() });
const many = (item: unknown) => Array<unknown>(3000).fill(item);

describe.each(wrappers)('a direct call to $name', ({ wrap }) => {
  const gateOf = (schema: z.ZodType, options = {}) =>
    wrap({ in: schema, out: z.unknown() }, identity, options);

  it('lists all 700 bad rows among 5,000, before and after compiling', async () => {
    const isBad = (at: number) => at % 7 === 3 && at < 4900;
    const rows = Array.from({ length: 5000 }, (_, at) => ({ sku: 'a', qty: isBad(at) ? '' : 1 }));
    const paths = rows.flatMap((_, at) => (isBad(at) ? [[at, 'qty']] : []));
    expect(paths).toHaveLength(700);
    for (const schema of [z.array(Row), z.array(Row.refine(Boolean)).refine(Boolean)]) {
      const gate = gateOf(schema);
      expect(pathsOf(await gate(rows))).toEqual(paths);
      for (let call = 0; call < COMPILE_AT; call++) await gate([]);
      expect(pathsOf(await gate(rows))).toEqual(paths);
    }
  });

  it('collects `maxIssues` issues, of which a client sees 100', async () => {
    const resultWith = (maxIssues?: number) => gateOf(z.array(Row), { maxIssues })(many({}));
    expect(issuesOf(await resultWith())).toHaveLength(1000);
    expect(issuesOf(await resultWith(5))).toHaveLength(5);
    expect(toPlainResult(await resultWith())).toHaveProperty('error.issues.length', 100);
  });

  it("gives Zod's own full parse with `maxIssues: Infinity`", async () => {
    const schema = z.array(Row.refine(({ sku }) => sku));
    const rows = [{ sku: '', qty: 1 }, ...many({})];
    const result = await gateOf(schema, { maxIssues: Infinity })(rows);
    expect(issuesOf(result)).toEqual(schema.safeParse(rows).error!.issues);
  });

  it.each([0, -1, NaN, 'many'])('refuses `maxIssues: %s` when the gate is made', (maxIssues) => {
    expect(() => gateOf(Row, { maxIssues })).toThrow(/`maxIssues` must be/);
  });

  it('counts up to 1,000 values as not large', async () => {
    const gate = gateOf(z.array(Row));
    expect(issuesOf(await gate(Array(999).fill({})))).toHaveLength(1998);
    expect(issuesOf(await gate(Array(1000).fill({})))).toHaveLength(1000);
  });

  const Tree: z.ZodType = z.lazy(() => Row.extend({ a: Tree.optional(), b: Tree.optional() }));
  const tree = (depth: number): object => (depth ? { a: tree(depth - 1), b: tree(depth - 1) } : {});
  const keyed = () => many({}).map((row, at) => [`k${at}`, row] as const);
  it.each<[string, z.ZodType, unknown]>([
    ['a recursive schema with no list', Tree, tree(11)],
    [
      'lists in a list',
      z.object({ a: z.array(z.array(Row).optional()) }),
      { a: Array(60).fill(Array(60).fill({})) },
    ],
    ['a list before a transform', z.array(Row).default([]).transform(identity), many({})],
    ['a record', z.record(z.string(), Row), Object.fromEntries(keyed())],
    ['a catchall', z.object({}).catchall(Row), Object.fromEntries(keyed())],
    ["a tuple's rest", z.tuple([], Row), many({})],
    ['a map', z.map(z.string(), Row), new Map(keyed())],
    ['a set', z.set(Row), new Set(many(0).map(() => ({})))],
  ])('protects %s', async (_name, schema, value) => {
    expect(issuesOf(await gateOf(schema)(value))).toHaveLength(1000);
  });

  it('takes a schema that makes its next level only when it is read', async () => {
    const make = (): z.ZodType =>
      z.object({
        rows: z.array(Row),
        get next() {
          return make().optional();
        },
      });
    const gate = gateOf(make());
    expect((await gate({ rows: [] })).ok).toBe(true);
    expect(issuesOf(await gate({ rows: many({}) }))).toHaveLength(1000);
  });

  it('stops large output at its first bad row, whatever the size of the input', async () => {
    const gate = wrap({ in: z.int(), out: z.array(Row) }, (rows: number) => Array(rows).fill({}));
    expect(pathsOf(await gate(3000))).toEqual([[0, 'sku']]);
    expect(pathsOf(await gate(3))).toHaveLength(6);
  });

  it.each<[string, (size: number) => unknown]>([
    ['text', (size) => ' '.repeat(size)],
    ['bytes', (size) => new Uint8Array(size)],
    ['file', (size) => new File([new Uint8Array(size)], 'rows.csv')],
  ])('counts a long %s as large if a transform makes a list of it', async (_name, make) => {
    const gate = gateOf(z.object({ csv: z.preprocess(() => [{}, {}], z.array(Row)) }));
    expect(issuesOf(await gate({ csv: make(15_000) }))).toHaveLength(4);
    expect(issuesOf(await gate({ csv: make(17_000) }))).toHaveLength(1);
  });

  it("keeps a refinement's issue beside a long text that nothing makes a list of", async () => {
    const Post = z.object({ body: z.string().refine(() => false), tags: z.array(z.string()) });
    const result = await gateOf(Post)({ body: 'x'.repeat(99_000), tags: [1] });
    expect(pathsOf(result)).toEqual([['body'], ['tags', 0]]);
  });

  it('does not measure for a schema with no list, or a value that compiled code accepts', async () => {
    const get = vi.fn();
    const value = Object.defineProperty({ rows: [] }, 'other', { get, enumerable: true });
    await gateOf(z.object({ rows: z.any().refine(Boolean) }))(value);
    const Rows = z.object({ rows: z.array(Row).or(z.null()) });
    for (const gate of [gateOf(Rows), gateOf(z.compile(Rows))]) {
      for (let call = 0; call < COMPILE_AT; call++) await gate({ rows: [] });
      await gate(value);
    }
    expect(get).not.toHaveBeenCalled();
  });

  it('does not look at what the schema leaves out of a few rows', async () => {
    const get = vi.fn();
    const row = Object.defineProperty({ sku: 'a', qty: 1, tags: [] }, 'other', {
      get,
      enumerable: true,
    });
    const Tagged = Row.extend({ tags: z.array(z.string()).optional(), meta: z.any().optional() });
    const gate = gateOf(z.strictObject({ rows: z.array(Tagged).transform(identity) }));
    expect((await gate({ rows: Array(100).fill(row) })).ok).toBe(true);
    expect(get).not.toHaveBeenCalled();
  });

  it("looks only into a record, and does not call a class's getter", async () => {
    const get = vi.fn(() => [1]);
    const value = Object.create(Object.defineProperty({}, 'list', { get }));
    Object.defineProperty(Object.assign(value, { names: { a: 1 } }), 'other', {
      get,
      enumerable: true,
    });
    const schema = z.object({ names: z.record(z.string(), z.int()), list: z.array(z.int()) });
    schema.parse(value);
    const zodsReads = get.mock.calls.length;
    expect((await gateOf(schema)(value)).ok).toBe(true);
    expect(get).toHaveBeenCalledTimes(2 * zodsReads);
  });

  it('works once a schema is defined that an earlier call could not read', async () => {
    const later: { Tags?: z.ZodType } = {};
    const Node: z.ZodType = z.object({
      get tags() {
        return later.Tags!.optional();
      },
      get children() {
        return z.array(Node).optional();
      },
    });
    const gate = gateOf(Node);
    expect((await gate({})).ok).toBe(false);
    later.Tags = z.array(z.string());
    expect((await gateOf(Node)({ children: [{}] })).ok).toBe(true);
  });

  it('accepts a value with a cycle or a broken getter that the schema does not read', async () => {
    const circular: Record<string, unknown> = { rows: [] };
    circular.self = circular;
    const broken = Object.defineProperty({ rows: [] }, 'a', { get: raise('no'), enumerable: true });
    for (const value of [circular, broken]) {
      const result = await gateOf(z.object({ rows: z.array(Row).or(z.null()) }))(value);
      expect(result).toEqual({ ok: true, data: { rows: [] } });
    }
  });

  it('reads no row after the last issue that it collects, once it is compiled too', async () => {
    const get = vi.fn();
    const rows = [...many({}), Object.defineProperty({}, 'sku', { get, enumerable: true })];
    for (const schema of [z.array(Row), z.array(Row).refine(Boolean), z.compile(z.array(Row))]) {
      const gate = gateOf(schema);
      for (let call = 0; call < COMPILE_AT; call++) await gate([]);
      expect(issuesOf(await gate(rows))).toHaveLength(1000);
    }
    expect(get).not.toHaveBeenCalled();
  });
});
