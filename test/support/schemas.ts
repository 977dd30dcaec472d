import * as z from 'zod';
import * as mini from 'zod/mini';

/** A schema, and a maker of values that it mostly accepts. */
export interface Sample {
  schema: z.core.$ZodType;
  value: () => unknown;
}

const SYMBOL = Symbol('sample');
const FILE = new File(['hello'], 'a.txt', { type: 'text/plain' });
const JUNK = [undefined, null, '', ' x ', '12', 0, -1, 1.5, NaN, true, 7n, [], {}, [1], { a: 1 }];

/** Makes random schemas of every kind from a seed, and counts the calls of their callbacks. */
export function createGenerator(seed: number, callbacks: 'none' | 'sync' | 'async') {
  let state = seed * 2654435761;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) / 2 ** 24;
  };
  const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)]!;
  const some = (make: () => unknown) => Array.from({ length: pick([0, 1, 2, 3]) }, make);

  const calls: number[] = [];
  let ids = 0;
  const counted = <A extends unknown[], R>(callback: (...args: A) => R, canWait = true) => {
    const id = ids++;
    const waits = canWait && callbacks === 'async' && random() < 0.5;
    return (...args: A) => {
      calls.push(id);
      return (waits ? Promise.resolve(callback(...args)) : callback(...args)) as R;
    };
  };

  const leaf = (schema: z.core.$ZodType, ...values: unknown[]): Sample => ({
    schema,
    value: () => pick(values),
  });
  const leaves: (() => Sample)[] = [
    () => leaf(z.string(), 'a', ''),
    () => leaf(z.string().trim().toLowerCase().min(2).max(3), ' Ab ', 'a', '😀😀', 'abcd'),
    () => leaf(z.string().regex(/^a/g).endsWith('z'), 'az', 'ay', 'bz'),
    () => leaf(z.string().includes('b', { position: 1 }).startsWith('a'), 'ab', 'ba'),
    () => leaf(mini.string().check(mini.trim(), mini.length(1)), ' a', 'ab'),
    () => leaf(z.email(), 'a@example.com', 'a@'),
    () => leaf(z.url(), ' https://example.com ', 'nope'),
    () => leaf(z.uuid(), '3f2b8c1e-9d4a-4b6f-8a2e-1c5d7e9f0a3b', 'x'),
    () => leaf(z.iso.datetime(), '2026-03-01T09:30:00Z', '2026-02-30T00:00:00Z'),
    () => leaf(z.hex(), 'ff', 'fg'),
    () => leaf(z.base64(), 'aGk=', 'a'),
    () => leaf(z.templateLiteral(['id-', z.number()]), 'id-1', 'id-x'),
    () => leaf(z.number(), 1, -0, Infinity),
    () => leaf(z.int().positive().multipleOf(2), 2, 3, 2 ** 53),
    () => leaf(mini.float32(), 1.5, 1e39),
    () => leaf(z.int64().min(0n), 1n, 2n ** 63n),
    () => leaf(z.coerce.number(), '1', 2),
    () => leaf(z.coerce.string(), 1, 'a'),
    () => leaf(z.coerce.date(), '2026-03-01', 'x'),
    () => leaf(z.stringbool(), 'yes', 'off', 'maybe'),
    () => leaf(z.boolean(), true, false),
    () => leaf(z.date().min(new Date(5)), new Date(9), new Date(0), new Date(NaN)),
    () => leaf(z.symbol(), SYMBOL),
    () => leaf(z.null(), null),
    () => leaf(z.undefined(), undefined),
    () => leaf(z.void(), undefined),
    () => leaf(z.nan(), NaN),
    () => leaf(z.never(), 1),
    () => leaf(z.any(), 1, undefined),
    () => leaf(z.unknown(), 'a', null),
    () => leaf(z.enum(['a', 'b']), 'a', 'b', 'c'),
    () => leaf(z.literal([1, 'a', null]), 1, 'a', null),
    () => leaf(z.file().mime('text/plain').max(9), FILE),
    () => leaf(z.json(), { a: [1, { b: null }] }, [undefined]),
  ];

  type Wrap = (schema: z.core.$ZodType) => z.core.$ZodType;
  const wraps: Wrap[] = [
    z.optional,
    mini.optional,
    z.exactOptional,
    z.nullable,
    z.nonoptional,
    z.readonly,
    z.success,
    (inner) => z._default(inner, 'default'),
    (inner) => z.prefault(inner, 'a'),
    (inner) => z.catch(inner, 'caught'),
    (inner) => z.lazy(() => inner),
    (inner) => z.pipe(inner, z.unknown()),
    (inner) => z.pipe(z.unknown(), inner),
  ];
  const isEven = (value: unknown) => (typeof value).length % 2 === 0 || value === true;
  const check = (inner: z.core.$ZodType, item: unknown) =>
    (inner as z.ZodType).check(item as never);
  const callbackWraps: Wrap[] = [
    (inner) => check(inner, z.refine(counted(isEven))),
    (inner) =>
      check(
        inner,
        z.superRefine(counted((value, context) => void (isEven(value) || context.addIssue('odd')))),
      ),
    (inner) => check(inner, z.overwrite(counted((value) => value, false))),
    (inner) => z.pipe(inner, z.transform(counted((value) => [value]))),
    (inner) => mini.pipe(inner, mini.transform(counted((value) => [value]))),
    (inner) =>
      z.preprocess(
        counted((value) => value),
        inner,
      ),
    (inner) =>
      z.catch(
        inner,
        counted(() => 'caught', false),
      ),
    (inner) => z.pipe(z.custom(counted(isEven)), inner),
    (inner) =>
      z.codec(inner, z.unknown(), {
        decode: counted((value) => [value]),
        encode: (value) => value,
      }),
  ];
  if (callbacks !== 'none') {
    wraps.push(...callbackWraps);
    leaves.push(
      () => leaf(z.instanceof(Date), new Date(1)),
      () =>
        leaf(
          z.pipe(
            z.function(),
            z.transform((value) => typeof value),
          ),
          isEven,
        ),
    );
  }
  if (callbacks === 'async') wraps.push(z.promise);

  const shapeOf = (a: Sample, b: Sample) => ({ a: a.schema, b: b.schema });
  const pair = (a: Sample, b: Sample) => () => ({
    ...(random() < 0.85 && { a: a.value() }),
    ...(random() < 0.85 && { b: b.value() }),
    ...(random() < 0.2 && { c: a.value() }),
  });
  const either = (a: Sample, b: Sample) => () => pick([a, b]).value();
  const containers: ((a: Sample, b: Sample) => [z.core.$ZodType, () => unknown])[] = [
    (a, b) => [z.object(shapeOf(a, b)), pair(a, b)],
    (a, b) => [mini.object(shapeOf(a, b)), pair(a, b)],
    (a, b) => [z.strictObject(shapeOf(a, b)), pair(a, b)],
    (a, b) => [z.looseObject(shapeOf(a, b)), pair(a, b)],
    (a, b) => [z.object({ b: b.schema }).catchall(a.schema), pair(a, b)],
    (a) => [z.array(a.schema).max(2), () => some(a.value)],
    (a) => [mini.array(a.schema), () => some(a.value)],
    (a, b) => [
      z.tuple([a.schema, b.schema]),
      () => [a.value(), b.value()].slice(0, pick([1, 2, 2])),
    ],
    (a, b) => [z.tuple([a.schema], b.schema), () => [a.value(), ...some(b.value)]],
    (a) => [z.record(z.string(), a.schema), pair(a, a)],
    (a) => [z.record(z.enum(['a', 'b']), a.schema), pair(a, a)],
    (a) => [z.partialRecord(z.enum(['a', 'b']), a.schema), pair(a, a)],
    (a) => [z.looseRecord(z.string().regex(/[ab]/), a.schema), pair(a, a)],
    (a, b) => [z.map(a.schema, b.schema), () => new Map([[a.value(), b.value()]])],
    (a) => [z.set(a.schema).min(1), () => new Set(some(a.value))],
    (a, b) => [z.union([a.schema, b.schema]), either(a, b)],
    (a) => [z.union([a.schema, z.unknown()]), a.value],
    (a, b) => [z.xor([a.schema, b.schema]), either(a, b)],
    (a, b) => [
      z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('a'), a: a.schema }),
        z.object({ kind: z.literal('b'), b: b.schema }),
      ]),
      () => ({ kind: pick(['a', 'b', 'a', 'b', 'c']), ...pair(a, b)() }),
    ],
    (a, b) => [z.intersection(z.object({ a: a.schema }), z.object({ b: b.schema })), pair(a, b)],
    (a, b) => [
      z.intersection(z.strictObject({ a: a.schema }), z.strictObject({ b: b.schema })),
      pair(a, b),
    ],
    (a) => [z.intersection(a.schema, z.unknown()), a.value],
    (a) => {
      // A kind of schema in Zod 4.6.0, and only a check in later ones.
      const properties: unknown = z.properties({ a: z.string().min(1) });
      const isSchema = properties instanceof z.core.$ZodType;
      return [isSchema ? properties : z.any().check(properties as never), pair(a, a)];
    },
    (a) => {
      const Tree = z.object({
        a: a.schema,
        get next() {
          return z.optional(Tree);
        },
      });
      return [Tree, () => ({ a: a.value(), next: { a: a.value() } })];
    },
  ];

  const sample = (depth: number): Sample => {
    const roll = depth ? random() : 1;
    let made: Sample;
    if (roll < 0.5) {
      const [schema, value] = pick(containers)(sample(depth - 1), sample(depth - 1));
      made = { schema, value };
    } else if (roll < 0.85) {
      const inner = sample(depth - 1);
      made = { schema: pick(wraps)(inner.schema), value: inner.value };
    } else {
      made = pick(leaves)();
    }
    const value = () => (random() < 0.08 ? structuredClone(pick(JUNK)) : made.value());
    return { schema: made.schema, value };
  };

  return { sample: sample(pick([1, 2, 3, 4])), takeCalls: () => calls.splice(0).sort() };
}
