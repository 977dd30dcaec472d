import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { withGate, withGateAsync, type GateOptions, type GateResult } from '../../../src/index.js';
import { COMPILE_AT } from '../../../src/core/parser/server.js';
import { identity, unhandledDuring } from '../../support/gates.js';
import { createGenerator, forEachNode, withoutCycleTracking } from '../../support/schemas.js';
import { SEEDS } from '../../support/depth.js';

const VALUES = 12;

// One project imports `zod/compile`. Zod's own answers then have the compiler's bugs.
const IS_ALL_COMPILED = !!z.config().postProcessor;

it('runs with code generation allowed or barred, as its project says', () => {
  expect(z.core.util.allowsEval.value).toBe(!process.env.NO_EVAL);
});

it('generates every kind of schema that the installed Zod has', () => {
  const declarations = readFileSync('node_modules/zod/v4/core/schemas.d.ts', 'utf8');
  const declared = /type: ("string" \|.*);/.exec(declarations)![1]!.match(/\w+/g)!;
  const generated = new Set(['int']); // Declared, but `z.int()` is of the kind "number".
  for (let seed = 0; seed < 400; seed++) {
    const { schema } = createGenerator(seed, 'async').sample;
    forEachNode(schema, (node) => generated.add(node._zod.def.type));
  }
  expect(declared.filter((kind) => !generated.has(kind))).toEqual([]);
});

async function plainZod(schema: z.core.$ZodType, value: unknown, isAsync: boolean) {
  try {
    const parsed = isAsync ? await z.safeParseAsync(schema, value) : z.safeParse(schema, value);
    return parsed.success ? { data: parsed.data } : { issues: parsed.error.issues };
  } catch (thrown) {
    return { thrown: (thrown as Error).message };
  }
}

function outcome(result: GateResult<unknown>) {
  if (result.ok) return { data: (result.data as unknown[])[0] };
  const { kind, error } = result.error;
  return kind === 'handler' ? { thrown: error.message } : { issues: error.issues };
}

/** The library, as new: what it has learned from one schema can hide a fault with the next. */
async function loadLibrary() {
  vi.resetModules();
  return {
    ...(await import('../../../src/index.js')),
    ...(await import('../../support/adapters.js')),
  };
}
const usedLibrary = await loadLibrary();

function callerOf(library: typeof usedLibrary, schema: z.core.$ZodType, mode: Mode) {
  const wrap = mode.isAsync ? library.withGateAsync : library.withGate;
  // Boxed, so that the gate does not take a parsed Error or promise for the handler's own.
  const gate = wrap({ in: schema, out: z.unknown() }, (value) => [value], mode.options);
  return mode.hasAdapter ? library.callAsConsumer(gate) : gate;
}

/** The calls that are left after taking away each of Zod's. */
function extraCalls(ours: number[], zods: number[]) {
  const left = [...zods];
  return ours.filter((id) => !left.includes(id) || !left.splice(left.indexOf(id), 1));
}

const registered = () => [...z.globalRegistry._idmap];

const PAD = Array(1001).fill(0);
const LONG_TEXT = 'x'.repeat(20_000);
const passes = () => true;

interface Setting {
  schema: (inner: z.core.$ZodType) => z.core.$ZodType;
  value: (inner: unknown) => unknown;
  isLarge?: boolean;
}

/** What a generated schema and its value can be put into. */
const SETTINGS = {
  alone: { schema: identity, value: identity },
  'large input': {
    schema: (value) => z.object({ value, pad: z.array(z.any()) }),
    value: (value) => ({ value, pad: PAD }),
    isLarge: true,
  },
  'beside a long text': {
    schema(value) {
      const toList = mini.transform((text: string) => [text.length]);
      return mini.object({ value, text: mini.pipe(toList, mini.array(mini.number())) });
    },
    value: (value) => ({ value, text: LONG_TEXT }),
    isLarge: true,
  },
  'refined rows': {
    schema: (value) => z.array(z.object({ value }).refine(passes)).max(2),
    value: (value) => [{ value }, { value }],
  },
  'large input with a refined list': {
    schema: (item) =>
      mini.object({
        list: mini.array(item).check(mini.refine(passes)),
        pad: mini.array(mini.any()),
      }),
    value: (item) => ({ list: [item], pad: PAD }),
    isLarge: true,
  },
} satisfies Record<string, Setting>;

interface Mode {
  callbacks: 'none' | 'sync' | 'async';
  isAsync: boolean;
  setting?: keyof typeof SETTINGS;
  hasAdapter?: boolean;
  options?: GateOptions;
}

const MODES: Mode[] = [
  { callbacks: 'none', isAsync: false },
  { callbacks: 'none', isAsync: true },
  { callbacks: 'sync', isAsync: false },
  { callbacks: 'sync', isAsync: true },
  { callbacks: 'async', isAsync: true },
  { callbacks: 'sync', isAsync: false, options: { compile: true } },
  { callbacks: 'none', isAsync: false, options: { failFast: true } },
  { callbacks: 'sync', isAsync: false, options: { failFast: true } },
  { callbacks: 'async', isAsync: true, options: { failFast: true } },
  { callbacks: 'none', isAsync: false, setting: 'large input' },
  { callbacks: 'sync', isAsync: false, setting: 'large input', hasAdapter: true },
  { callbacks: 'async', isAsync: true, setting: 'large input' },
  { callbacks: 'sync', isAsync: false, setting: 'beside a long text' },
  { callbacks: 'none', isAsync: true, setting: 'refined rows' },
  { callbacks: 'none', isAsync: false, setting: 'large input with a refined list' },
];

it.each(IS_ALL_COMPILED ? MODES.filter(({ setting }) => setting) : MODES)(
  'agrees with plain Zod, before and after compiling: %j',
  { timeout: 120_000 + SEEDS * 300 },
  async (mode) => {
    const { callbacks, isAsync, options: { failFast, compile } = {} } = mode;
    const setting: Setting = SETTINGS[mode.setting ?? 'alone'];
    const stopsEarly = failFast ?? setting.isLarge;
    const hasTraps = !compile && !IS_ALL_COMPILED;
    const tally = { data: 0, issues: 0, thrown: 0, calls: 0, ids: 0 };

    /** Zod's answer for a twin of the schema that does not track cycles. */
    async function withoutKnownIssue(seed: number, value: unknown, mayThrow: boolean) {
      let generator!: ReturnType<typeof createGenerator>;
      const schema = withoutCycleTracking(() => {
        generator = createGenerator(seed, callbacks, hasTraps);
        if (!mayThrow) generator.stopThrowing();
        return setting.schema(generator.sample.schema);
      });
      const result = await plainZod(schema, value, isAsync);
      return { result, calls: await setImmediate().then(generator.takeCalls) };
    }

    async function compare(seed: number) {
      // Zod's answer comes from a twin that no gate has touched.
      const [ours, twin] = [0, 1].map(() => {
        const { sample, takeCalls } = createGenerator(seed, callbacks, hasTraps);
        // A union may answer while an async branch of it is still running.
        const settledCalls = () => setImmediate().then(takeCalls);
        const value = () => setting.value(sample.value());
        return { schema: setting.schema(sample.schema), value, settledCalls };
      });
      // Until its lazy parts are resolved, Zod takes a schema for recursive, and may skip a check.
      forEachNode(twin!.schema);
      const ids = registered();
      const call = callerOf(seed % 4 ? usedLibrary : await loadLibrary(), ours!.schema, mode);
      const values = Array.from({ length: VALUES }, ours!.value);

      for (const phase of ['uncompiled', 'compiled']) {
        for (const value of values) {
          const expected = await plainZod(twin!.schema, value, isAsync);
          const expectedCalls = await twin!.settledCalls();
          const actual = outcome(await call(value));
          const calls = await ours!.settledCalls();
          const where = `seed ${seed}, ${phase}`;

          if (!stopsEarly) {
            if (!isDeepStrictEqual(actual, expected)) expect(actual, where).toStrictEqual(expected);
            if (!compile) expect(calls, where).toEqual(expectedCalls);
          } else if ('thrown' in expected) {
            // Stopping early may refuse the value before the callback that would have thrown.
            expect(actual, where).not.toHaveProperty('data');
            const harmless = await withoutKnownIssue(seed, value, false);
            if (!('thrown' in harmless.result))
              expect(extraCalls(calls, harmless.calls), where).toEqual([]);
          } else {
            expect(extraCalls(calls, expectedCalls), where).toEqual([]);
            if ('issues' in expected) {
              expect(actual, where).toHaveProperty('issues');
            } else if (!isDeepStrictEqual(actual, expected)) {
              // Only the known Zod issue in the last test here can explain this.
              expect(actual, where).toHaveProperty('issues');
              const { result } = await withoutKnownIssue(seed, value, true);
              expect(result, where).not.toHaveProperty('data');
            }
          }
          tally[Object.keys(expected)[0] as 'data']++;
          tally.calls += calls.length;
        }
        // Any parse counts toward compiling, and a hundred large ones would be slow.
        const warmUp = setting.isLarge ? null : values[0];
        if (phase === 'uncompiled')
          for (let count = 0; count < COMPILE_AT; count++) await call(warmUp);
        await ours!.settledCalls();
      }
      for (const value of values) {
        const own = [await plainZod(ours!.schema, value, isAsync), await ours!.settledCalls()];
        const untouched = [
          await plainZod(twin!.schema, value, isAsync),
          await twin!.settledCalls(),
        ];
        if (!isDeepStrictEqual(own, untouched))
          expect(own, `seed ${seed}, own parse`).toStrictEqual(untouched);
      }
      const moved = ids.filter(([id, schema]) => z.globalRegistry._idmap.get(id) !== schema);
      expect(
        moved.map(([id]) => id),
        `seed ${seed}`,
      ).toEqual([]);
      tally.ids += ids.length;
      z.globalRegistry.clear();
    }

    // Plain Zod drops promises, some of which reject. test/zod/listeners.test.ts holds a gate to more.
    await unhandledDuring(async () => {
      for (let seed = 0; seed < SEEDS; seed++) await compare(seed);
    });
    expect(Math.min(tally.data, tally.issues)).toBeGreaterThan(SEEDS * VALUES * 0.4);
    if (callbacks !== 'none' && hasTraps) expect(tally.thrown).toBeGreaterThan(0);
    if (SEEDS >= 100) expect(tally.ids).toBeGreaterThan(0);
    expect(tally.calls > 0).toBe(callbacks !== 'none');
  },
);

it('takes the branch that Zod takes, whichever kind of schema is first in a union', async () => {
  for (const { schema, value } of createGenerator(1, 'none').leavesInUnions()) {
    const gate = withGate({ in: schema, out: z.unknown() }, (data) => [data]);
    for (let call = 0; call < COMPILE_AT * 1.5; call++) {
      const sent = value();
      expect(outcome(gate(sent))).toStrictEqual(await plainZod(schema, sent, false));
    }
  }
});

it.each([
  [z.object({ a: z.intersection(z.email().optional(), z.unknown()) }), {}],
  [z.object({ a: z.success(z.date().optional()) }), {}],
  [
    z
      .strictObject({ a: z.string().trim() })
      .and(z.strictObject({ b: z.number() }))
      .or(z.unknown()),
    { a: ' a ', b: 1 },
  ],
  [z.success(z.union([z.number(), z.email()])), 'text'],
])(
  'agrees with plain Zod where a compiled or fail-fast schema would not: %#',
  async (schema, value) => {
    for (const failFast of [false, true]) {
      const gate = withGate({ in: schema, out: z.unknown() }, (data) => [data], { failFast });
      for (let call = 0; call < COMPILE_AT; call++) gate(value);
      expect(outcome(gate(value))).toStrictEqual(await plainZod(schema, value, false));
    }
  },
);

it.each([withGate, withGateAsync])('runs a deeply nested callback once a call', async (wrap) => {
  let calls = 0;
  let schema: z.ZodType = z.number().refine((n) => ++calls && n > 0);
  let [good, bad]: unknown[] = [1, 0];
  for (let level = 0; level < 150; level++) {
    schema = z.object({ next: schema.optional() });
    [good, bad] = [{ next: good }, { next: bad }];
  }
  const gate = wrap({ in: schema, out: z.unknown() }, identity);
  for (let call = 0; call < COMPILE_AT; call++) {
    expect([(await gate(good)).ok, (await gate(bad)).ok]).toEqual([true, false]);
  }
  // Under `zod/compile`, Zod's own sync parse runs it twice for an invalid value.
  expect(calls).toBe(COMPILE_AT * (IS_ALL_COMPILED && wrap === withGate ? 3 : 2));
});

it('shares a known Zod issue: in a recursive schema, an object that is met twice can skip an async check', async () => {
  const User = z.object({ name: z.string().refine(async () => false), more: z.json().optional() });
  const In = z.union(['a', 'b'].map((kind) => z.object({ user: User, kind: z.literal(kind) })));
  const value = { user: { name: '' }, kind: 'b' };
  // When this fails, Zod has fixed it: drop the warning from docs/how-it-works.md.
  expect((await In.safeParseAsync(value)).success).toBe(true);
  expect((await withGateAsync({ in: In, out: z.any() }, identity)(value)).ok).toBe(true);
});
