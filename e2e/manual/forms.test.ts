import { toPlainResult, withGate } from 'r-gatekeeper';
import { fromForm } from 'r-gatekeeper/form';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { identity } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';

// The code of docs/forms.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

it('splits tags at commas', async () => {
  const { Tags } = await load('forms', 'tags');
  const read = (query: string) =>
    fromForm(z.object({ tags: Tags })).parse(new URLSearchParams(query));
  expect(read('tags=+a,,b&tags=c')).toEqual({ tags: ['a', 'b', 'c'] });
  expect(read('')).toEqual({ tags: [] });
});

it('lets an optional text field be blank, but not too short', async () => {
  const { Nickname } = await load('forms', 'blank');
  const Profile = fromForm(z.object({ nickname: Nickname }));
  const read = (query: string) =>
    toPlainResult(withGate({ in: Profile, out: z.any() }, identity)(new URLSearchParams(query)));
  expect(read('nickname=+')).toEqual({ ok: true, data: { nickname: null } });
  expect(read('nickname=+Ada')).toEqual({ ok: true, data: { nickname: 'Ada' } });
  expect(read('')).toEqual({ ok: true, data: {} });
  expect(read('nickname=Al')).toMatchObject({
    error: { issues: [{ path: ['nickname'], message: expect.stringContaining('>=3') }] },
  });
});

it('takes the same date from a form and from JSON', async () => {
  const { Day } = await load('forms', 'day');
  const Due = fromForm(z.object({ due: Day.nullable() }));
  const read = (due: unknown) =>
    [{ due }, new URLSearchParams({ due: String(due) })].map(
      (sent) => Due.safeParse(sent).data?.due,
    );
  for (const text of ['2026-03-01', '2026-03-01T09:30:00+01:00']) {
    expect(read(text)).toEqual([new Date(text), new Date(text)]);
  }
  for (const bad of ['2026-02-30', '03/01/2026', 0, true]) {
    expect(read(bad)).toEqual([undefined, undefined]);
  }
  expect(Due.parse(new URLSearchParams('due='))).toEqual({ due: null });
  for (const bad of [null, new Date(NaN)]) expect(Day.safeParse(bad).success).toBe(false);
});

it('tells a job which dates it takes', async () => {
  const { Day } = await load('forms', 'day');
  const [{ message }] = Day.safeParse('2027-03-04 09:30:00Z').error.issues;
  const examples: string[] = message.match(/\d{4}\S+/g);
  expect(examples.map((text) => Day.safeParse(text).success)).toEqual([true, true]);
});

it('reads a `datetime-local` input as UTC, unless it is taken as text', async () => {
  const { Day } = await load('forms', 'day');
  const Form = fromForm(z.object({ day: Day, text: z.iso.datetime({ local: true }) }));
  const sent = '2027-03-04T09:30';
  expect(Form.parse(new URLSearchParams({ day: sent, text: sent }))).toEqual({
    day: new Date(`${sent}Z`),
    text: sent,
  });
});

const Numbers = z.array(z.int());
const Cents = z.codec(z.number(), z.string(), { decode: (n) => `${n * 100}`, encode: Number });

it.each<[string, z.ZodType, string, unknown]>([
  ['empties a required list', Numbers, '', { a: [] }],
  ['clears a nullish list by a blank', Numbers.nullish(), 'a=', { a: null }],
  ['cannot empty an optional list', Numbers.optional(), 'a=', {}],
  ['allows a blank row', z.array(z.int().nullable()), 'a=&a=2', { a: [null, 2] }],
  ['unticks a box whose default is true', z.boolean().default(true), 'a=off', { a: false }],
  ['requires a yes or a no', z.enum(['yes', 'no']), '', undefined],
  ["converts for a codec's first schema", Cents, 'a=1.5', { a: '150' }],
  ['takes only an integer for a bigint', z.bigint(), 'a=-1.5e3', undefined],
])('%s', (_name, a, query, expected) => {
  expect(fromForm(z.object({ a })).safeParse(new URLSearchParams(query)).data).toEqual(expected);
});
