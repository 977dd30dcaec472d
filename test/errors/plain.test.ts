import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import {
  FieldError,
  formatGateError,
  PublicError,
  toPlainResult,
  withGate,
  type GateResult,
} from '../../src/index.js';
import { errorOf, failureOf, issuesOf, raise } from '../support/gates.js';
import { runs } from '../support/depth.js';

const fromHandler = (handler: () => unknown) =>
  withGate({ in: z.void(), out: z.strictObject({}) }, handler as () => Error)(undefined);

function plainError(result: GateResult<unknown>, options?: { maxIssues: number }) {
  const plain = toPlainResult(result, options);
  return plain.ok ? expect.unreachable() : plain.error;
}

function expectFitForTheWire(result: GateResult<unknown>) {
  const plain = toPlainResult(result);
  expect(JSON.parse(JSON.stringify(plain))).toStrictEqual(plain);
  expect(structuredClone(plain)).toStrictEqual(plain);
  expect(formatGateError(errorOf(result))).toMatch(/^[^\p{Cc}\u2028\u2029]+$/u);
}

it('passes a success on, and lists the issues of an input failure', () => {
  const Row = z.object({ tags: z.array(z.email()) });
  expect(toPlainResult(failureOf(Row, { tags: [] }))).toStrictEqual({
    ok: true,
    data: { tags: [] },
  });
  expect(toPlainResult(failureOf(Row, { tags: ['x'] }))).toStrictEqual({
    ok: false,
    error: {
      kind: 'input',
      message: 'Invalid input',
      issues: [{ path: ['tags', 0], code: 'invalid_format', message: 'Invalid email address' }],
    },
  });
});

it('shows a PublicError, and a FieldError on its field', () => {
  expect(plainError(fromHandler(() => new PublicError('Sold out')))).toStrictEqual({
    kind: 'handler',
    message: 'Sold out',
    issues: [],
  });
  expect(plainError(fromHandler(() => new FieldError('email', 'Taken'))).issues).toStrictEqual([
    { path: ['email'], code: 'custom', message: 'Taken' },
  ]);
  expect(plainError(fromHandler(() => new FieldError(['a', 0], 'No'))).issues[0]!.path).toEqual([
    'a',
    0,
  ]);
});

it.each([
  ['handler', raise(new Error('secret'))],
  ['handler', raise(Object.assign(new Error('secret'), { status: 400 }))],
  ['handler', () => new Error('secret')],
  ['handler', () => z.strictObject({}).parse({ secret: 1 })],
  ['handler', () => Object.assign(new Error('secret'), { statusCode: 503 })],
  ['output', () => ({ secret: 1 })],
])('shows nothing of a failure that is ours: %s %#', (kind, handler) => {
  expect(plainError(fromHandler(handler))).toStrictEqual({
    kind,
    message: 'Something went wrong',
    issues: [],
  });
});

it("shows a public error's code whenever it shows its message", () => {
  const failing = (marks: object) =>
    plainError(fromHandler(() => Object.assign(new PublicError('No'), marks)));
  expect(failing({ code: 'sold_out' })).toMatchObject({ message: 'No', code: 'sold_out' });
  expect(failing({ code: 'x'.repeat(999) }).code).toHaveLength(100);
  expect(failing({ code: 7 })).not.toHaveProperty('code');
  for (const marks of [{ status: 500 }, { expose: false }, { output: { statusCode: 502 } }]) {
    expect(JSON.stringify(failing({ code: 'secret', ...marks }))).not.toMatch(/No|secret/);
  }
});

it('shows nothing of an exception that is blamed on the data', () => {
  const result = failureOf(z.any().refine(raise(new RangeError('secret'))), 1);
  expect(JSON.stringify(toPlainResult(result))).not.toContain('secret');
});

it('is fit for the wire with every issue code that Zod has', () => {
  const results = [
    failureOf(z.string(), 1n),
    failureOf(z.bigint().max(1n), 2n),
    failureOf(z.date().min(new Date(9)), new Date(0)),
    failureOf(z.string().startsWith('\n'), ''),
    failureOf(z.bigint().multipleOf(2n), 1n),
    failureOf(z.strictObject({}), { '\n': 1 }),
    failureOf(z.union([z.literal(1n), z.undefined()]), 2),
    failureOf(z.xor([z.number(), z.int()]), 2),
    failureOf(z.record(z.email(), z.any()), { [Symbol('\n')]: 1 }),
    failureOf(z.map(z.any(), z.string()), new Map([[{}, 1]])),
    failureOf(z.literal([1n, undefined]), 2),
    failureOf(
      z.custom(() => false, { params: { big: 1n } }),
      2,
    ),
  ];
  results.forEach(expectFitForTheWire);
  const declared = readFileSync('node_modules/zod/v4/core/errors.d.ts', 'utf8').matchAll(
    /code: "(\w+)"/g,
  );
  expect(new Set(results.map((result) => issuesOf(result)[0]!.code))).toEqual(
    new Set([...declared].map(([, code]) => code)),
  );
});

it('is fit for the wire with any key, bound or custom path', () => {
  const key = fc.oneof(
    fc.string({ unit: 'binary', size: '+1' }),
    fc.double(),
    fc.constantFrom<unknown>(
      -0,
      NaN,
      Infinity,
      '__proto__',
      Symbol('a\n'),
      Symbol(),
      1n,
      null,
      undefined,
      Object.create(null),
    ),
  );
  const property = fc.property(key, fc.bigInt(), (key, bound) => {
    const bounded = z.bigint().gt(bound);
    const custom = z
      .any()
      .superRefine((_, context) => context.addIssue({ path: [key], code: key } as never));
    expectFitForTheWire(failureOf(z.map(z.any(), bounded), new Map([[key, bound]])));
    expectFitForTheWire(failureOf(custom, 1, { errorMap: () => 'No' }));
  });
  fc.assert(property, { seed: 4, numRuns: runs(500) });
});

it('cuts long keys, messages and paths, and splits no character', () => {
  const [issue] = plainError(
    fromHandler(() => new FieldError(Array(99).fill('😀'.repeat(999)), '😀'.repeat(999))),
  ).issues;
  expect(issue!.message).toBe(`${'😀'.repeat(249)}…`);
  expect(issue!.path).toEqual([...Array(40).fill(`${'😀'.repeat(49)}…`), '…']);
});

it("stays small on 500,000 issues, and never reads the ZodError's message", () => {
  const { error } = errorOf(
    failureOf(z.array(z.string()), Array(500_000).fill(0), { maxIssues: Infinity }),
  );
  Object.defineProperty(error, 'message', { get: raise(new Error('message was read')) });
  const failures = [
    { kind: 'input', error },
    { kind: 'output', error },
    { kind: 'handler', error },
    { kind: 'handler', error, thrown: true },
  ];
  for (const failure of failures) {
    expect(
      JSON.stringify(toPlainResult({ ok: false, error: failure as never })).length,
    ).toBeLessThan(12_000);
    expect(formatGateError(failure as never)).toMatch(/^.{1,700}and 499990 more$/);
  }
  const result = { ok: false, error: failures[0] as never } as const;
  expect(plainError(result).issues).toHaveLength(100);
  expect(plainError(result, { maxIssues: 3 }).issues).toHaveLength(3);
});

describe('a failed union', () => {
  const Card = z.object({ type: z.literal('card'), number: z.string(), cvc: z.string() });
  const Cash = z.object({ type: z.literal('cash') });
  const linesOf = (schema: z.ZodType, value: unknown, options = {}) =>
    plainError(failureOf(schema, value, options)).issues.map(
      ({ path, message }) => `${path.join('.')}: ${message}`,
    );

  it('reports the branch whose tag matches, with whole paths', () => {
    const schema = z.object({ pay: z.array(z.union([z.string(), Cash, Card])) });
    const value = { pay: [{ type: 'card', cvc: 1 }] };
    expect(linesOf(schema, value)).toEqual([
      'pay.0.number: Invalid input: expected string, received undefined',
      'pay.0.cvc: Invalid input: expected string, received number',
    ]);
    expect(formatGateError(errorOf(failureOf(schema, value)))).toContain('pay[0].number: ');
    expect(linesOf(schema, value, { failFast: true })).toEqual([linesOf(schema, value)[0]]);
  });

  it('reports the branch with the fewest issues, through nested unions', () => {
    const Point = z.object({
      x: z.number(),
      y: z.union([z.null(), z.object({ z: z.number('No') })]),
    });
    const schema = z.union([z.object({ a: z.any(), b: z.any() }), z.number().or(Point)]);
    expect(linesOf(schema, { x: 1, y: {} })).toEqual(['y.z: No']);
  });

  it('names each type when no branch is close', () => {
    expect(linesOf(z.union([z.string('Text'), z.number('a number')]), true)).toEqual([
      ': Text, or a number',
    ]);
  });

  it("keeps a message of the schema's own when there is no field to name", () => {
    expect(linesOf(z.union([z.email(), z.url()], 'Email or URL'), 'x')).toEqual([': Email or URL']);
  });
});
