import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { decodeForm } from '../../src/form/decode.js';
import { fromForm } from '../../src/form/index.js';
import { fieldsOfParsed, fieldsOfText } from '../../src/form/parsed.js';
import type { FormEntries } from '../../src/form/tree.js';
import { runs } from '../support/depth.js';

const FIELDS = [
  z.string(),
  z.int().nullish(),
  z.boolean(),
  z.date().optional(),
  z.any(),
  z.array(z.int()).optional(),
  z.array(z.unknown()),
  z.record(z.string(), z.any()),
  z.object({ a: z.int().nullable(), b: z.any() }).optional(),
  z.int().or(z.array(z.string())).catch(0),
];
const field = fc.constantFrom<z.ZodType>(...FIELDS);
const limits = fc.constantFrom({}, { maxDepth: 2 }, { maxFields: 3 });
const schema = fc
  .tuple(fc.record({ a: field, b: field, 'a[b]': field }), fc.boolean(), limits)
  .map(([shape, isLoose, options]) =>
    fromForm(isLoose ? z.looseObject(shape) : z.object(shape), options),
  );

const name = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom('a', 'b', 'a[b]', 'b.a', 'b[]', '0', '', '$ACTION_1') },
  // Around the limit of 32 levels, both well-formed and not.
  fc
    .tuple(fc.constantFrom('[', '[a]', '[]', '.a', '[['), fc.integer({ min: 1, max: 35 }))
    .map(([step, count]) => `b${step.repeat(count)}`),
);
const { form } = fc.letrec((tie) => ({
  form: fc.dictionary(name, tie('value'), { maxKeys: 3 }),
  value: fc.oneof(
    { maxDepth: 3 },
    { weight: 12, arbitrary: fc.constantFrom('', '1', 'on', 'x', '2026-03-01') },
    { weight: 2, arbitrary: fc.array(tie('value'), { maxLength: 3 }) },
    { weight: 2, arbitrary: tie('form') },
    // What other middleware may add.
    fc.constantFrom(7, true, null, undefined, new Date(5), new File(['x'], 'x')),
  ),
}));

it('gives the same result on the fast path for text as on the general path', () => {
  const paths = { fast: 0, general: 0 };
  const property = fc.property(schema, form, (schema, form) => {
    const fast = fieldsOfText(form, schema);
    paths[fast ? 'fast' : 'general']++;
    const decode = (entries: FormEntries) => {
      const { value, issues, causes } = decodeForm(schema, entries);
      return { value, issues, causes };
    };
    if (fast) expect(decode(fast)).toStrictEqual(decode(fieldsOfParsed([form], schema)));
  });
  fc.assert(property, { seed: 6, numRuns: runs(20_000) });
  expect(paths.fast).toBeGreaterThan(paths.general);
  expect(paths.general).toBeGreaterThan(runs(2000));
});

it('leaves a circular value, or one that is repeated past the limit, to the general path', () => {
  const circular: Record<string, unknown> = { text: 'x' };
  circular.self = circular;
  let repeated: unknown = 'x';
  for (let level = 0; level < 30; level++) repeated = { a: repeated, b: repeated };
  for (const parsed of [circular, repeated]) expect(fieldsOfText(parsed, z.any())).toBeUndefined();
});
