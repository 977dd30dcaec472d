import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { toAction } from '../../src/adapters/action/index.js';
import { fromForm, fromQuery } from '../../src/form/index.js';
import { toPlainResult, withGate } from '../../src/index.js';
import { toFormData } from '../support/forms.js';

/** The value of the field `a`, or its issues. `fromForm` and an adapter must agree on them. */
async function read(a: z.core.$ZodType, fields: string | [string, string][]) {
  const schema = z.object({ a });
  const viaAdapter = await toAction(withGate({ in: schema, out: z.any() }, (input) => input))(
    toFormData(fields),
  );
  const gate = withGate({ in: fromForm(schema), out: z.any() }, (input) => input);
  expect(toPlainResult(gate(toFormData(fields)))).toEqual(viaAdapter);
  if (viaAdapter.ok) return viaAdapter.data.a;
  return { issues: viaAdapter.error.issues.map(({ path, message }) => [path.join('.'), message]) };
}

const readText = (a: z.core.$ZodType, text: string) => read(a, [['a', text]]);
const issue = (path: string, part: string) => ({ issues: [[path, expect.stringContaining(part)]] });

describe('a dot before exactly three digits', () => {
  it.each<z.core.$ZodType>([
    z.int(),
    z.int32(),
    z.uint32().nullish(),
    z.number().min(1).int().default(1),
    z.coerce.number().int(),
    z.number().pipe(z.int()),
    z.int().or(z.literal('all')),
    z.bigint(),
    z.coerce.bigint(),
    mini.int(),
  ])('is an issue in an integer field: %#', async (schema) => {
    for (const text of ['25.000', ' 25.000 ', '1.500', '1.000.000']) {
      expect(await readText(schema, text)).toEqual(issue('a', 'separator between thousands'));
    }
  });

  it('is an issue in a list, in a row, in an intersection and for integer literals', async () => {
    expect(await read(z.array(z.int()), 'a=1&a=25.000')).toEqual(issue('a.1', 'thousands'));
    const Rows = z.array(z.object({ qty: z.int() }));
    expect(await read(Rows, 'a[0].qty=25.000')).toEqual(issue('a.0.qty', 'thousands'));
    expect((await readText(z.number().and(z.int()), '25.000')).issues).toHaveLength(2);
    expect(await readText(z.literal([25, 50]), '25.000')).toEqual(issue('a', '25|50'));
  });

  it.each<[z.ZodType, string, unknown]>([
    [z.int(), '25.0', 25],
    [z.int(), '25.00', 25],
    [z.int(), '25.0000', 25],
    [z.int(), '1.000e3', 1000],
    [z.number(), '25.000', 25],
    [z.literal([0.125, 1]), '1.000', 1],
    [z.int().or(z.number()), '1.500', 1.5],
    [z.int().or(z.string()), '25.000', '25.000'],
    [z.int().catch(1), '25.000', 1],
    [
      z
        .number()
        .transform((kilos) => kilos * 1000)
        .pipe(z.int()),
      '1.500',
      1500,
    ],
  ])('leaves other numbers and fields alone: %#', async (schema, text, value) => {
    expect(await readText(schema, text)).toBe(value);
  });
});

describe('a leading zero or plus sign', () => {
  it.each<z.ZodType>([
    z.number().or(z.string()),
    z.bigint().or(z.string()).nullish(),
    z.literal([7, 4930123456]).or(z.string()),
    z.int().or(z.string().regex(/^\+?\d+$/)),
    z.int().or(z.enum(['007', '+4930123456'])),
    z.int().or(z.string()).catch(0),
  ])('keeps the text in a union that takes it: %#', async (schema) => {
    for (const text of ['007', '+4930123456']) expect(await readText(schema, text)).toBe(text);
  });

  it.each<[z.ZodType, string, unknown]>([
    [z.number().or(z.string()), '0', 0],
    [z.number().or(z.string()), '0.5', 0.5],
    [z.number().or(z.string()), '-7', -7],
    [z.number().or(z.string()), '700', 700],
    [z.date().or(z.string()), '0999-01-01', new Date('0999-01-01')],
    [z.int(), '007', 7],
    [z.int().or(z.literal('all')), '+7', 7],
    [z.int().or(z.stringbool()), '007', 7],
  ])('still converts anything else: %#', async (schema, text, value) => {
    expect(await readText(schema, text)).toEqual(value);
  });
});

describe('a blank before a value in a list', () => {
  const Numbers = z.array(z.int());

  it.each<[z.ZodType, string]>([
    [Numbers, 'a=&a=2'],
    [Numbers.optional(), 'a=+&a=2'],
    [Numbers.default([]), 'a=&a=2&a='],
    [Numbers.nullable(), 'a=&a=&a=2'],
    [Numbers, 'a[]=&a[]=&a[]=2'],
    [z.array(z.bigint()), 'a=&a=2'],
    [z.array(z.coerce.number()), 'a=&a=2'],
    [z.array(z.int().or(z.literal('all'))), 'a=&a=2'],
    [z.array(z.date()), 'a=&a=2027-03-04'],
    [z.array(z.coerce.date()), 'a=&a=2027-03-04'],
  ])('is an issue for that item: %#', async (schema, fields) => {
    expect(await read(schema, fields)).toEqual(issue('a.0', 'expected'));
  });

  it('is an issue between two values, under any name', async () => {
    expect(await read(Numbers.nullable(), 'a[]=1&a[]=&a[]=3')).toEqual(issue('a.1', 'number'));
  });

  it.each<[z.ZodType, string, unknown]>([
    [Numbers, 'a=2&a=&a=', [2]],
    [Numbers, 'a=&a=', []],
    [Numbers, 'a[]=&a[]=2', [2]],
    [Numbers.nullish(), 'a=&a=2', [2]],
    [z.array(z.int().nullable()), 'a[]=&a[]=2', [null, 2]],
    [z.array(z.int().catch(0)), 'a=&a=2', [0, 2]],
    [Numbers.catch([]), 'a=&a=2', []],
    [z.array(z.enum(['x'])), 'a=&a=&a=x', ['x']],
    [z.set(z.int()), 'a=&a=2', new Set([2])],
  ])('is no issue where no value moves to another row: %#', async (schema, fields, value) => {
    expect(await read(schema, fields)).toEqual(value);
  });

  it('is dropped from a parsed list only if the parser has kept the brackets', () => {
    const schema = fromQuery(z.object({ a: Numbers }));
    expect(schema.safeParse({ a: ['', '2'] }).error?.issues).toMatchObject([{ path: ['a', 0] }]);
    expect(schema.parse({ 'a[]': ['', '2'] })).toEqual({ a: [2] });
  });
});

describe('the message for text that cannot be converted', () => {
  const LOST_PLUS = '2027-03-04T09:30:00 01:00';

  it.each<[z.core.$ZodType, string, string]>([
    [z.number(), '1,5', 'comma'],
    [z.int().optional(), '1,500', 'comma'],
    [z.coerce.number(), '1.234,5', 'comma'],
    [z.bigint(), '1,5', 'comma'],
    [mini.number(), '1,5', 'comma'],
    [z.number().or(z.literal('all')), '1,5', 'comma'],
    [z.number(), '３５', 'digits 0 to 9'],
    [z.bigint(), '٣٥', 'digits 0 to 9'],
    [z.date(), '２０２７-03-04', 'digits 0 to 9'],
    [z.date(), LOST_PLUS, '%2B'],
    [z.coerce.date(), '2027-03-04 09:30 0100', '%2B'],
    [z.iso.datetime({ offset: true }), LOST_PLUS, '%2B'],
    [z.date().or(z.iso.datetime({ offset: true })), LOST_PLUS, '%2B'],
  ])('names the cause: %#', async (schema, text, cause) => {
    expect(await readText(schema, text)).toEqual(issue('a', cause));
  });

  it.each<[z.ZodType, string, string]>([
    [z.number('Enter a price'), '1,5', 'Enter a price'],
    [z.iso.datetime('Enter a time'), LOST_PLUS, 'Enter a time'],
    [z.number(), 'one, two', 'Invalid input: expected number, received string'],
    [z.date(), '2027-02-30 09:30', 'expected a real date'],
    [z.iso.datetime(), '2027-03-04', 'Invalid ISO datetime'],
    [z.email(), LOST_PLUS, 'Invalid email address'],
  ])('stays if it is custom, or the cause is another: %#', async (schema, text, message) => {
    expect(await readText(schema, text)).toEqual(issue('a', message));
  });
});
