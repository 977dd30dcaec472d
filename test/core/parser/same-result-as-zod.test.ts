import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { toConsumer } from '../../../src/adapters/queue/index.js';
import { withGate, withGateAsync, type GateOptions, type GateResult } from '../../../src/index.js';
import { COMPILE_AT } from '../../../src/core/parser/server.js';
import { callAsConsumer, post } from '../../support/adapters.js';
import { freezeDeeply } from '../../support/schemas.js';
import { errorOf, identity, issuesOf, pathsOf, unhandledDuring } from '../../support/gates.js';

type Call = (input: unknown) => GateResult<unknown> | Promise<GateResult<unknown>>;

const pad = Array(1001).fill(0);
const quiet = { onError() {} };

function consuming(gate: Call): Call {
  const call = callAsConsumer(gate);
  return (input) => call(JSON.stringify(input));
}

const ways = [withGate, withGateAsync].flatMap((wrap) =>
  ['bare', 'bare with failFast', 'through an adapter'].map((way) => ({
    name: `${wrap.name}, ${way}`,
    isAsync: wrap === withGateAsync,
    /** Gives a value to a gate, inside a large input, until the gate is past the point of compiling. */
    results: async (
      schema: z.ZodType,
      value: unknown,
      handler: (input: never) => unknown = identity,
    ) => {
      const schemas = { in: z.object({ value: schema }), out: z.any() };
      const gate = wrap(schemas, handler, { failFast: way.endsWith('failFast') });
      const call = way.startsWith('bare') ? gate : consuming(gate);
      const results = [];
      for (let count = 0; count < COMPILE_AT + 2; count++) results.push(await call({ value, pad }));
      return results;
    },
  })),
);

describe.each(ways)('$name, before and after compiling', ({ isAsync, results }) => {
  const expectAll = async (running: Promise<GateResult<unknown>[]>, expected: object) => {
    for (const result of await running) expect(result).toMatchObject(expected);
  };
  const refused = { ok: false, error: { kind: 'input' } };
  const notAdmin = (name: string) =>
    isAsync ? Promise.resolve(name !== 'admin') : name !== 'admin';
  const userWith = (address: z.ZodType) =>
    z.object({ name: z.string().refine(notAdmin), address: address.optional() });

  it.each([
    ['an object', () => z.object({ city: z.string() })],
    ['a lazy refinement', () => z.lazy(() => z.object({ city: z.string().refine(Boolean) }))],
  ])('runs a refinement that two branches share, beside %s', async (_name, address) => {
    const User = userWith(address());
    const In = z.union(['a', 'b'].map((kind) => z.object({ user: User, kind: z.literal(kind) })));
    await expectAll(results(In, { user: { name: 'admin' }, kind: 'b' }), refused);
    await expectAll(results(In, { user: { name: 'ada' }, kind: 'b' }), { ok: true });
  });

  it('takes a transform on both sides of an intersection, and ends no process', async () => {
    const User = userWith(z.object({ city: z.string() }));
    const In = z.intersection(User.transform(identity), User.transform(identity));
    const value = { name: 'ada' };
    const expected = { ok: true, data: { value } };
    expect(await unhandledDuring(() => expectAll(results(In, value), expected))).toEqual([]);
  });

  it.each([
    [() => z.stringFormat('url', /^https:\/\/\S+$/), 'javascript:alert(1)'],
    [() => z.looseRecord(z.string().includes('@', { position: 1 }), z.number()), { '\n@': 'x' }],
    [() => z.any().check(z.gt(5)), 'abc'],
  ])("refuses what Zod's compiler would accept: %#", async (make, value) => {
    await expectAll(results(make(), value), refused);
  });

  describe.each(['run', 'parse'] as const)('with `_zod.%s` replaced', (name) => {
    const replace = (schema: z.ZodType, change: (payload: z.core.ParsePayload) => unknown) => {
      // A container resets its own `parse` on its first use.
      schema.safeParse(undefined);
      const internals = schema._zod;
      const original = Reflect.get(internals, name);
      const replacement: typeof original = (payload, context) => {
        change(payload);
        return original(payload, context);
      };
      if (internals.run === original) internals.run = replacement;
      internals[name] = replacement;
      return schema;
    };

    it.each([
      [() => z.string(), 'a'],
      [() => z.string().min(1), 'a'],
      [() => z.email(), 'a@example.com'],
      [() => z.array(z.string()).max(9), ['a']],
    ])('refuses what the replacement refuses: %#', async (make, value) => {
      const schema = replace(make(), ({ issues }) => issues.push({ code: 'custom', input: 1 }));
      await expectAll(results(schema, value), refused);
    });

    it('accepts what the replacement accepts', async () => {
      const schema = replace(z.array(z.string()).min(1), (payload) => (payload.value = ['a']));
      await expectAll(results(schema, pad), { ok: true, data: { value: ['a'] } });
    });
  });

  it('parses with a deeply frozen schema', async () => {
    const schema = z.object({ n: z.string().refine(Boolean).transform(Number) });
    // Zod finishes a schema on its first parse.
    schema.safeParse({ n: '1' });
    freezeDeeply(schema);
    await expectAll(results(schema, { n: '1' }), { ok: true, data: { value: { n: 1 } } });
    await expectAll(results(schema, { n: '' }), refused);
  });

  it('gives a default as its function made it', async () => {
    const schema = z.object({
      d: z.record(z.string(), z.any()).default(() => Object.create(null)),
    });
    const prototypeOf = ({ value }: { value: { d: object } }) => Object.getPrototypeOf(value.d);
    await expectAll(results(schema, {}, prototypeOf), { ok: true, data: null });
  });

  it('takes a returned `new ZodError` as an error', async () => {
    const error = new z.ZodError([{ code: 'custom', path: ['a'], message: 'No' }]);
    await expectAll(
      results(z.any(), 1, () => error),
      { ok: false, error: { kind: 'handler' } },
    );
  });

  if (!isAsync) return;

  it('takes a refinement whose service answers with HTML as a crash', async () => {
    const schema = z.string().refine(() => new Response('<html>').json());
    await expectAll(results(schema, ''), { error: { kind: 'handler', thrown: true } });
  });
});

it('retries a message whose refinement met HTML', async () => {
  const schema = z.string().refine(() => new Response('<html>').json());
  const consume = toConsumer(withGateAsync({ in: schema, out: z.any() }, identity), quiet);
  expect((await consume('""')).action).toBe('retry');
});

describe.each([withGate, withGateAsync])('large input through an adapter: %o', (wrap) => {
  const gateOf = (schema: z.ZodType, options?: GateOptions) =>
    wrap({ in: schema, out: z.unknown() }, identity, options);
  const Row = z.object(Object.fromEntries([...'abcdefghij'].map((key) => [key, z.string()])));
  const many = (item: unknown) => Array(3000).fill(item);
  const keyed = (item: unknown) =>
    Object.fromEntries(many(item).map((each, at) => [`k${at}`, each]));

  it('names each of a few bad rows, before and after compiling', async () => {
    const call = consuming(
      gateOf(z.array(z.object({ a: z.number(), b: z.number(), c: z.number() }))),
    );
    const rows = Array.from({ length: 400 }, (_, at) => ({ a: 1, b: at % 100 ? 2 : 'x', c: 3 }));
    for (let count = 0; count < COMPILE_AT + 2; count++) {
      expect(pathsOf(await call(rows))).toEqual([0, 100, 200, 300].map((at) => [at, 'b']));
    }
  });

  const callback = vi.fn(async () => true);
  it.each<[string, z.ZodType, unknown]>([
    ['empty rows', z.array(Row), many({})],
    ['bad emails', z.array(z.email()), many('')],
    ['bad emails with a refinement', z.array(z.email().refine(callback)), many('')],
    ['a record of empty rows', z.record(z.string(), Row), keyed({})],
    ['bad keys', z.record(z.email(), z.number()), keyed(1)],
    ['unknown keys', z.array(z.strictObject({}).refine(callback)), many({ a: 1 })],
    ['an async field', z.array(Row.extend({ a: z.string().refine(callback) })), many({ a: '' })],
    ['rows before a transform', z.array(z.email()).transform(callback), many('')],
    ['rows after a pipe', z.unknown().pipe(z.array(z.email())), many('')],
    ['a branch of a union', z.array(z.email()).or(z.null()), many('')],
    ['a side of an intersection', z.array(z.email()).and(z.unknown()), many('')],
  ])(
    'refuses large input of %s with 1,000 issues, and runs no callback',
    async (_name, schema, input) => {
      const call = consuming(gateOf(schema));
      for (let count = 0; count < COMPILE_AT + 2; count++)
        expect(issuesOf(await call(input))).toHaveLength(1000);
      expect(callback).not.toHaveBeenCalled();
    },
  );

  it("keeps the gate's own options", async () => {
    const onError = vi.fn();
    const options = { onError, errorMap: () => 'mapped', failFast: true };
    const result = await consuming(gateOf(z.array(z.email()), options))(many(''));
    expect(issuesOf(result)).toMatchObject([{ path: [0], message: 'mapped' }]);
    expect(onError.mock.calls).toEqual([[errorOf(result)]]);
  });

  it.each<[string, (gate: Call) => Call]>([
    ['passes it on', (gate) => (input) => gate(input)],
    [
      'waits, and passes on a copy',
      (gate) => (input) => sleep(1).then(() => gate(structuredClone(input))),
    ],
    ['tries twice', (gate) => async (input) => (await gate(input), gate(input))],
  ])('protects a gate inside a function that %s', async (_name, around) => {
    const gate = gateOf(z.array(Row));
    const call = consuming(Object.assign(around(gate), { schemas: gate.schemas }));
    expect(issuesOf(await call(many({})))).toHaveLength(1000);
  });

  it('stops at the first bad row under a preprocess', async () => {
    const schema = z.preprocess(identity, z.array(Row).refine(Boolean));
    expect(pathsOf(await consuming(gateOf(schema))(many({})))).toEqual([[0, 'a']]);
  });

  it('parses a list once, in full, if a refinement could see holes in it', async () => {
    const seen = vi.fn(({ n }) => n > 0);
    const Line = z.object({ n: z.int() }).refine(seen).transform(identity);
    const Lines = z.array(Line).refine((lines) => [...lines].every((line) => line.n));
    const schema = z.preprocess(identity, Lines);
    expect(pathsOf(await consuming(gateOf(schema))([{ n: 0 }, ...many({})]))).toHaveLength(3001);
    expect(seen).toHaveBeenCalledOnce();
  });

  const text = z.string().refine(Boolean);
  it.each<[string, z.ZodType]>([
    ['a union', text.or(z.number())],
    ['a catch', text.catch(() => '')],
    ['a pipe', text.transform(identity)],
    ['a list of pipes', z.array(text.transform(identity))],
    ['a union of objects with no callback', z.object({ a: z.int() }).or(z.array(z.int()))],
    ['a discriminated union', z.discriminatedUnion('is', [z.object({ is: z.literal(1), text })])],
  ])('still stops at the first bad row if one field is %s', async (_name, field) => {
    const schema = z.preprocess(identity, z.array(Row.extend({ field })));
    expect(pathsOf(await consuming(gateOf(schema))(many({})))).toEqual([[0, 'a']]);
  });

  it('protects a schema that the user has compiled', async () => {
    const call = consuming(gateOf(z.compile(z.array(z.email()))));
    expect(issuesOf(await call(many('')))).toHaveLength(1000);
  });

  it('protects a gate from another copy of the library', async () => {
    vi.resetModules();
    const copy = await import('../../../src/index.js');
    const gate = copy.withGate({ in: z.array(Row), out: z.any() }, identity);
    expect(copy.withGate).not.toBe(withGate);
    expect(issuesOf(await consuming(gate)(many({})))).toHaveLength(1000);
  });

  it('lets such a function complete the input', async () => {
    const gate = gateOf(z.object({ tenant: z.string(), pad: z.array(z.number()) }));
    const around = (input: unknown) => gate({ ...(input as object), tenant: 'a' });
    expect((await consuming(Object.assign(around, gate))({ pad })).ok).toBe(true);
  });

  it('protects the output, and a dry run', async () => {
    const onMismatch = vi.fn();
    const schemas = { in: z.any(), out: z.array(Row) };
    const gate = wrap(schemas, identity, { dryRun: { in: z.array(Row), onMismatch } });
    expect(pathsOf(await consuming(gate)(many({})))).toEqual([[0, 'a']]);
    expect(onMismatch.mock.calls[0]![0].error.issues).toHaveLength(1000);
  });

  it('gives a small reply to large input that only a callback refuses', async () => {
    const handle = toFetchHandler(gateOf(z.array(z.number().refine(Boolean))));
    const response = await handle(post(JSON.stringify(many(0))));
    expect([response.status, (await response.json()).issues.length]).toEqual([400, 100]);
  });
});
