import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { withGate, withGateAsync, type GateOptions, type GateResult } from '../../src/index.js';
import { HOT } from '../../src/parser/server.js';
import { identity } from '../support/gates.js';
import { createGenerator } from '../support/schemas.js';

const SEEDS = Number(process.env.SEEDS ?? 400);
const VALUES = 12;

it('runs with code generation allowed or barred, as its project says', () => {
  expect(z.core.util.allowsEval.value).toBe(!process.env.NO_EVAL);
});

it('generates every kind of schema that the installed Zod has', () => {
  const declarations = readFileSync('node_modules/zod/v4/core/schemas.d.ts', 'utf8');
  const declared = /type: ("string" \|.*);/.exec(declarations)![1]!.match(/\w+/g)!;
  const generated = new Set(['int']); // Declared, but `z.int()` is of the kind "number".
  const seen = new Set();
  const visit = (node: unknown) => {
    if (!node || typeof node !== 'object' || seen.has(node)) return;
    seen.add(node);
    if (node instanceof z.core.$ZodType) generated.add(node._zod.def.type);
    Object.values(node instanceof z.core.$ZodType ? node._zod.def : node).forEach(visit);
  };
  for (let seed = 0; seed < SEEDS; seed++) visit(createGenerator(seed, 'async').sample.schema);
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

it.each([
  { callbacks: 'none', isAsync: false, options: {} },
  { callbacks: 'none', isAsync: true, options: {} },
  { callbacks: 'sync', isAsync: false, options: {} },
  { callbacks: 'sync', isAsync: true, options: {} },
  { callbacks: 'async', isAsync: true, options: {} },
  { callbacks: 'sync', isAsync: false, options: { compile: true } },
  { callbacks: 'none', isAsync: false, options: { failFast: true } },
  { callbacks: 'async', isAsync: true, options: { failFast: true } },
] as const)(
  'agrees with plain Zod, cold and hot (callbacks: $callbacks, async: $isAsync, $options)',
  async ({ callbacks, isAsync, options }) => {
    const { failFast, compile }: GateOptions = options;
    const tally = { data: 0, issues: 0, calls: 0 };
    for (let seed = 0; seed < SEEDS; seed++) {
      const { sample, takeCalls } = createGenerator(seed, callbacks);
      // A union may answer while an async branch of it is still running.
      const settledCalls = () => setImmediate().then(takeCalls);
      const wrap = isAsync ? withGateAsync : withGate;
      // Boxed, so that the gate does not take a parsed Error or promise for the handler's own.
      const gate = wrap({ in: sample.schema, out: z.unknown() }, (value) => [value], options);
      const values = Array.from({ length: VALUES }, sample.value);

      for (const heat of ['cold', 'hot']) {
        for (const value of values) {
          await settledCalls();
          const expected = await plainZod(sample.schema, value, isAsync);
          const expectedCalls = await settledCalls();
          const actual = outcome(await gate(value));
          const calls = await settledCalls();
          const where = `seed ${seed}, ${heat}`;

          // `failFast` finds fewer issues, and may stop short of a throw, but accepts the same.
          if (failFast && 'thrown' in expected) continue;
          if (failFast && 'issues' in expected) expect(actual, where).toHaveProperty('issues');
          else if (!isDeepStrictEqual(actual, expected))
            expect(actual, where).toStrictEqual(expected);
          if (!failFast && !compile && !('thrown' in expected)) {
            expect(calls, where).toEqual(expectedCalls);
          }
          tally['data' in expected ? 'data' : 'issues']++;
          tally.calls += calls.length;
        }
        if (heat === 'cold') for (let call = 0; call < HOT; call++) await gate(values[0]);
      }
    }
    expect(Math.min(tally.data, tally.issues)).toBeGreaterThan(SEEDS * VALUES * 0.5);
    expect(tally.calls > 0).toBe(callbacks !== 'none');
  },
);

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
      for (let call = 0; call < HOT; call++) gate(value);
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
  for (let call = 0; call < HOT; call++) {
    expect([(await gate(good)).ok, (await gate(bad)).ok]).toEqual([true, false]);
  }
  expect(calls).toBe(HOT * 2);
});
