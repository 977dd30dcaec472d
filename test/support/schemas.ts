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

let metaIds = 0;

/** Refuses short text, in a way that no definition shows. */
function refuseShortText(inst: z.core.$ZodType) {
  const run = inst._zod.run.bind(inst._zod);
  inst._zod.run = (payload, context) => {
    if (payload.value === 'a') payload.issues.push({ code: 'custom', input: 'a' });
    return run(payload, context);
  };
}
const ZodPhone = z.core.$constructor<z.ZodString>('ZodPhone', (inst, def) => {
  z.ZodString.init(inst, def);
  inst._zod.deferred?.push(() => refuseShortText(inst));
});
class LongString extends (z.ZodString as unknown as new (def: object) => z.core.$ZodType) {
  constructor() {
    super({ type: 'string' });
    refuseShortText(this);
  }
}

/** Makes a wrong refusal of text visible: the second branch then gives other data. */
const inUnion = (first: z.core.$ZodType) => z.union([first, z.string().toUpperCase()]);

/**
 * Makes random schemas of every kind from a seed, and counts the calls of their callbacks.
 * `hasTraps` adds what Zod's compiler is known to get wrong.
 */
export function createGenerator(
  seed: number,
  callbacks: 'none' | 'sync' | 'async',
  hasTraps = true,
) {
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
    () => leaf(z.string().regex(/^a/g).endsWith('z'), 'az', 'ay', 'bz', 'a\nz', 'az\n'),
    () => leaf(z.string().startsWith('a'), 'ab', 'a\nb', '\na', 'b'),
    () => leaf(z.string().trim().pipe(z.email()), ' a@example.com\n', 'a\n@example.com'),
    () => leaf(z.url().pipe(z.string().toUpperCase().endsWith('M')), ' https://a.com\n', 'a:b'),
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
  // Under `zod/compile`, the first parse of these calls itself until the stack is full.
  if (!z.config().postProcessor) {
    leaves.push(
      () => leaf(new ZodPhone({ type: 'string' }), 'a', 'ab'),
      () => leaf(new LongString(), 'a', 'ab'),
    );
  }
  if (hasTraps) {
    const anyWith = (item: unknown) => z.any().check(item as never);
    leaves.push(
      () => leaf(z.string().includes('b', { position: 1 }), 'ab', '\nb', 'a\nb', 'b'),
      () => leaf(anyWith(z.gt(5)), 'abc', 6, {}),
      () => leaf(anyWith(z.minLength(2)), 'ab', 1, { length: 'x' }),
      () =>
        leaf(
          z
            .number()
            .optional()
            .check(z.lte(5) as never),
          1,
          undefined,
        ),
      () => leaf(z.string().check(z.gte(1) as never), 'x', '2'),
      () => leaf(z.stringFormat(pick(['url', 'jwt', 'ipv6']), /^https:\S+$/), 'https:/a', 'ftp:/a'),
      () => leaf(z.email({ format: 'url' } as never), 'a@example.com', 'https://example.com'),
      () =>
        leaf(z.looseRecord(z.string().includes('@', { position: 1 }), z.number()), { '\n@': 'x' }),
      () =>
        leaf(
          z._default(z.any(), () => Object.create(null)),
          undefined,
        ),
    );
  }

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
    (inner) => z.lazy(() => z.optional(inner)),
    (inner) => z.pipe(inner, z.unknown()),
    (inner) => z.pipe(z.unknown(), inner),
  ];
  const isEven = (value: unknown) => (typeof value).length % 2 === 0 || value === true;
  const check = (inner: z.core.$ZodType, item: unknown) =>
    (inner as z.ZodType).check(item as never);
  // It throws on a hole, which only stopping early can leave, and on `null`, as a real bug would.
  let throwsOnNull = hasTraps;
  const readNested = (value: unknown): true => {
    if (value === null && throwsOnNull) throw new TypeError('Read null');
    if (Array.isArray(value) && Object.keys(value).length < value.length) throw new Error('A hole');
    if (value && typeof value === 'object') Object.values(value).forEach(readNested);
    return true;
  };
  const reading: Wrap = (inner) =>
    check(inner, z.refine(counted(readNested), random() < 0.2 ? { when: () => true } : {}));
  wraps.push((inner) => check(inner, z.meta({ id: `generated-${++metaIds}` })));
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
    wraps.push(...callbackWraps, callbackWraps[0]!, callbackWraps[0]!, reading);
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
  /** A refinement that always waits, if the schema may be async. */
  const waiting = (inner: z.core.$ZodType, params = {}) => {
    const answer = counted((value) => value !== '', false);
    const refine = callbacks === 'async' ? async (value: unknown) => answer(value) : answer;
    return check(inner, z.refine(refine, params));
  };
  if (callbacks === 'async') {
    wraps.push(z.promise, (inner) => waiting(inner, { when: counted(() => true, false) }));
  }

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
    (a) => [inUnion(a.schema), a.value],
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
    (a) => {
      const List: z.core.$ZodType = z.lazy(() => z.union([z.array(List), a.schema]));
      return [List, () => some(() => pick([a.value, () => some(a.value)])())];
    },
    (a) => [z.array(a.schema), () => Array(pick([2, 3])).fill(a.value())],
    (a) => [z.intersection(a.schema, a.schema), a.value],
    (a) => [z.record(z.string().min(1).regex(/[ab]/), a.schema), pair(a, a)],
    // One object schema on several paths, with a part that the first inputs leave out.
    ...[0, 1, 2].map((form) => (a: Sample, b: Sample): [z.core.$ZodType, () => unknown] => {
      const refined = callbacks === 'none' ? a.schema : callbackWraps[0]!(a.schema);
      const rare = pick([z.object({ b: b.schema }), z.lazy(() => z.object({ b: b.schema }))]);
      const Shared = z.object({ a: refined, rare: z.optional(rare) });
      let made = 0;
      const shared = () => ({ a: a.value(), ...(++made > 3 && { rare: { b: b.value() } }) });
      const tagged = (kind: string) => z.object({ shared: Shared, kind: z.literal(kind) });
      if (form === 0) return [z.intersection(Shared, Shared), shared];
      if (form === 1)
        return [z.tuple([Shared.catch({} as never), Shared]), () => Array(2).fill(shared())];
      return [
        z.union([tagged('a'), tagged('b')]),
        () => ({ shared: shared(), kind: pick(['a', 'b']) }),
      ];
    }),
  ];
  if (callbacks !== 'none') {
    // A refinement over items that stop in a pipe, bare or in something that recovers from it.
    const recoveries: Wrap[] = [
      (list) => list,
      (list) => z.catch(list, []),
      (list) => z.union([list, z.array(z.any())]),
    ];
    for (const recover of recoveries) {
      containers.push((a) => {
        const item = z.pipe(callbackWraps[0]!(a.schema), z.unknown());
        return [recover(reading(z.array(item))), () => some(a.value)];
      });
    }
  }
  // A list that a failed pipe leaves with holes, under what reads it without a refinement.
  const piped = (a: Sample) => z.array(z.pipe(a.schema, z.unknown()));
  containers.push(
    (a) => [z.intersection(piped(a), z.array(z.unknown())), () => some(a.value)],
    (a, b) => [z.success(z.union([piped(a), z.array(b.schema)])), () => some(a.value)],
  );
  if (callbacks !== 'none') {
    // A branch that recovers from a failure before its callback, behind a branch that waits.
    const rescues: Wrap[] = [
      (part) => z.catch(part, 'caught'),
      (part) => z.xor([part, z.unknown()]),
      (part) => z.union([part, z.unknown()]),
    ];
    for (const rescue of rescues) {
      containers.push((a, b) => {
        const part = z.object({ a: a.schema, b: waiting(z.unknown()) });
        const union = z.union([waiting(z.object({})), z.object({ part: rescue(part) })]);
        const value = () => ({ part: { a: pick([a, b]).value(), b: 1 } });
        return [random() < 0.5 ? union : reading(union), value];
      });
    }
    containers.push(
      (a) => {
        const Row = z.strictObject({ a: z.unknown().optional(), b: a.schema });
        const rows = z.array(z.codec(Row, z.any(), { decode: (row) => row, encode: (row) => row }));
        return [z.pipe(rows, z.transform(counted(readNested))), () => some(pair(a, a))];
      },
      (a) => {
        const first = z.pipe(callbackWraps[0]!(a.schema), z.unknown());
        return [reading(z.tuple([first], a.schema)), () => [a.value(), ...some(a.value)]];
      },
      (a) => {
        const part = z.object({ a: a.schema, b: reading(z.unknown()) });
        return [z.optional(z.prefault(part, { a: a.value(), b: null })), () => undefined];
      },
    );
  }
  if (callbacks !== 'none') {
    // A union of a callback and a list that has none, bare or under a refinement, in either order.
    for (const isRead of [false, true]) {
      containers.push((a) => {
        const Row = z.object({ a: z.string().min(1), b: z.int() });
        const rows = z.array(pick<z.core.$ZodType>([Row, z.pipe(Row, z.unknown())]));
        const other = pick([z.instanceof(Date), waiting(z.unknown()), reading(z.unknown())]);
        const union = z.union(
          pick([
            [rows, other],
            [other, rows],
          ]),
        );
        const row = () => pick([{ a: 'a', b: 1 }, { a: 'a', b: 1 }, { a: '', b: 1 }, {}]);
        return [isRead ? reading(union) : union, () => (random() < 0.8 ? some(row) : a.value())];
      });
    }
  }
  const earlier: Sample[] = [];

  const sample = (depth: number): Sample => {
    const roll = depth ? random() : 1;
    let made: Sample;
    if (earlier.length && random() < 0.1) {
      made = pick(earlier);
    } else if (roll < 0.5) {
      const [schema, value] = pick(containers)(sample(depth - 1), sample(depth - 1));
      made = { schema, value };
    } else if (roll < 0.85) {
      const inner = sample(depth - 1);
      made = { schema: pick(wraps)(inner.schema), value: inner.value };
    } else {
      made = pick(leaves)();
    }
    earlier.push(made);
    const value = () => (random() < 0.08 ? structuredClone(pick(JUNK)) : made.value());
    return { schema: made.schema, value };
  };

  return {
    sample: sample(pick([1, 2, 3, 4])),
    /** Each kind of leaf, as the first branch of a union. */
    leavesInUnions: () =>
      leaves.map((make) => make()).map(({ schema, value }) => ({ schema: inUnion(schema), value })),
    takeCalls: () => calls.splice(0).sort(),
    stopThrowing: () => void (throwsOnNull = false),
  };
}

/** Visits every schema in a schema, which also resolves its lazy parts and getters. */
export function forEachNode(root: unknown, action: (node: z.core.$ZodType) => void = () => {}) {
  const seen = new Set();
  const visit = (node: unknown) => {
    if (!node || typeof node !== 'object' || seen.has(node)) return;
    seen.add(node);
    if (!(node instanceof z.core.$ZodType)) return Object.values(node).forEach(visit);
    action(node);
    if (node instanceof z.core.$ZodLazy) visit(node._zod.innerType);
    const def = node._zod.def as unknown as Record<string, unknown>;
    for (const key of Object.keys(def)) if (key !== 'defaultValue') visit(def[key]);
  };
  visit(root);
}

/**
 * A schema that Zod parses without tracking cycles. With that, in a recursive schema, it passes an
 * object unchecked while an async check of the same object is pending.
 */
export function withoutCycleTracking(make: () => z.core.$ZodType) {
  const { memoizer } = z.config();
  const alloc = (_inst: unknown, _payload: unknown, empty: unknown) => empty;
  z.config({ memoizer: { attach() {}, guard() {}, alloc } as never });
  try {
    const schema = make();
    forEachNode(schema);
    return schema;
  } finally {
    z.config({ memoizer });
  }
}

export function freezeDeeply(value: unknown) {
  if (!value || typeof value !== 'object' || Object.isFrozen(value)) return;
  // Other schemas share these.
  if (value === z.core.version || value instanceof RegExp) return;
  const children = Reflect.ownKeys(value).map((key) => Reflect.get(value, key));
  Object.freeze(value);
  children.forEach(freezeDeeply);
}
