import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { fromForm } from '../../src/form/index.js';
import { toFormData } from '../support/forms.js';
import { runs } from '../support/depth.js';

const SEED = { seed: 77, numRuns: runs(1000) };

interface Case {
  schema: z.ZodType;
  value: unknown;
}

const word = fc.stringMatching(/^[a-z][\w-]{0,5}$/).filter((key) => !(key in {}));
const leaves: [z.ZodType, fc.Arbitrary<unknown>][] = [
  [z.string(), fc.string({ unit: 'grapheme' })],
  [z.number(), fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0)],
  [z.bigint(), fc.bigInt()],
  [z.boolean(), fc.boolean()],
  [
    z.date(),
    fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true }),
  ],
  [z.literal(['a', 1]), fc.constantFrom('a', 1)],
  [z.int().nullable(), fc.option(fc.integer())],
];

/** A schema, with a source of its values. */
const { typed } = fc.letrec<{ typed: [z.ZodType, fc.Arbitrary<unknown>] }>((tie) => ({
  typed: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...leaves),
    tie('typed').map(
      ([item, values]) =>
        [z.array(item), fc.array(values, { minLength: 1, maxLength: 12, size: 'xsmall' })] as never,
    ),
    tie('typed').map(
      ([item, values]) =>
        [
          z.record(z.string(), item),
          fc.dictionary(word, values, { minKeys: 1, maxKeys: 2, noNullPrototype: true }),
        ] as never,
    ),
    fc
      .tuple(tie('typed'), tie('typed'))
      .map(([a, b]) => [z.tuple([a[0], b[0]]), fc.tuple(a[1], b[1])] as never),
    fc
      .tuple(tie('typed'), tie('typed'))
      .map(
        ([a, b]) =>
          [
            z.object({ a: a[0], 'b-1': b[0] }),
            fc.record({ a: a[1], 'b-1': b[1] }, { noNullPrototype: true }),
          ] as never,
      ),
  ),
}));

const cases: fc.Arbitrary<Case> = typed.chain(([schema, values]) =>
  values.map((value) => ({ schema: z.object({ root: schema }), value: { root: value } })),
);

function write(value: unknown, name: string, brackets: boolean): [string, string][] {
  if (value instanceof Date) return [[name, value.toISOString()]];
  if (typeof value !== 'object' || !value) return [[name, String((value as string | null) ?? '')]];
  return Object.entries(value).flatMap(([key, child]) =>
    write(child, !name ? key : brackets ? `${name}[${key}]` : `${name}.${key}`, brackets),
  );
}

it('reads back equal an object that was written as fields, in any order', () => {
  const property = fc.property(
    cases,
    fc.boolean(),
    fc.boolean(),
    ({ schema, value }, brackets, reverse) => {
      const fields = write(value, '', brackets);
      if (reverse) fields.reverse();
      expect(fromForm(schema).parse(toFormData(fields))).toStrictEqual(value);
      expect(fromForm(schema).parse(new URLSearchParams(fields))).toStrictEqual(value);
    },
  );
  fc.assert(property, SEED);
});

it('never throws, touches a prototype or builds more than was sent', () => {
  const piece = fc.constantFrom(
    ...'. . [ ] [] root root a b-1 0 1 [0] [4294967294] .1e9 -1 length __proto__ .__proto__ [__proto__] .constructor .prototype toString'.split(
      ' ',
    ),
  );
  const name = fc.oneof(
    fc.array(piece, { maxLength: 8 }).map((parts) => parts.join('')),
    fc.array(piece, { maxLength: 4 }).map((parts) => `root${parts.join('')}`),
    fc.string(),
  );
  const fields = fc.array(fc.tuple(name, fc.oneof(fc.string(), fc.constantFrom('1', 'on', ''))));
  const builtIns = () =>
    [Object, Array, Function, String].map((type) =>
      Reflect.ownKeys(type.prototype).map((key) => [
        key,
        Object.getOwnPropertyDescriptor(type.prototype, key),
      ]),
    );
  const before = builtIns();

  const sizeOf = (value: unknown): number => {
    if (typeof value !== 'object' || !value || value instanceof Date) return 1;
    expect([Object.prototype, Array.prototype]).toContain(Object.getPrototypeOf(value));
    const slots = Array.isArray(value) ? value.length : 1;
    return Object.values(value).reduce((sum: number, child) => sum + sizeOf(child), slots);
  };

  const property = fc.property(fc.option(typed), fields, (field, sent) => {
    const schema = fromForm(field ? z.looseObject({ root: field[0] }) : z.unknown());
    const form = new URLSearchParams(sent);
    schema.safeParse(form);
    // The first half of the pipe is the decoded value, whether or not the schema would take it.
    const decoded = schema.in.safeParse(form).data;
    expect(sizeOf(decoded)).toBeLessThan(64 + form.toString().length * 4);
  });
  fc.assert(property, { ...SEED, numRuns: runs(3000) });
  expect(builtIns()).toEqual(before);
});
