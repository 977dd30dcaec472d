import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { toFormAction } from '../../../src/adapters/action/index.js';
import { fromForm } from '../../../src/form/index.js';
import { withGate } from '../../../src/index.js';
import { toFormData } from '../../support/forms.js';

/** The `values` of a form whose action fails. */
async function valuesOf(schema: z.ZodType, fields: string, options = {}) {
  const gate = withGate({ in: schema, out: z.void() }, () => new Error('Refused'));
  return (await toFormAction(gate, options)(null, toFormData(fields))).values!;
}

describe('a field whose name looks secret', () => {
  it.each<z.ZodType>([
    z.boolean(),
    z.stringbool(),
    z.boolean().nullish().default(true),
    z.boolean().or(z.null()),
    z.literal(true),
    z.boolean().transform(Number),
  ])('is kept if it is only a boolean: %#', async (tokenAlerts) => {
    for (const schema of [z.object({ tokenAlerts }), fromForm(z.object({ tokenAlerts }))]) {
      expect(await valuesOf(schema, 'tokenAlerts=off&tokenAlerts=on')).toEqual({
        tokenAlerts: 'on',
      });
    }
  });

  it('is kept as a boolean in a row, and when `context` refuses the call', async () => {
    const schema = z.object({ keys: z.array(z.object({ isSecret: z.boolean() })) });
    const context = () => new Error('Sign in first');
    expect(await valuesOf(schema, 'keys[3].isSecret=on', { context })).toEqual({
      'keys[3].isSecret': 'on',
    });
  });

  it.each<z.ZodType>([
    z.string(),
    z.int(),
    z.literal('1'),
    z.enum(['1']),
    z.date(),
    z.any(),
    z.boolean().or(z.string()),
    z.boolean().or(z.unknown()),
    z.array(z.boolean()),
    z.preprocess((text) => text === '1', z.boolean()),
    z.string().transform(Boolean).pipe(z.boolean()),
  ])('is left out if it may be anything else: %#', async (password) => {
    expect(await valuesOf(z.object({ password }), 'password=1')).toEqual({});
  });

  const Box = z.object({ token: z.boolean() });
  it.each<z.ZodType>([
    z.object({}),
    Box.or(z.object({ token: z.string() })),
    Box.or(z.looseObject({})),
    Box.or(z.any()),
    z.preprocess(() => ({ token: true }), Box),
  ])('is left out if the form may take it as text: %#', async (schema) => {
    expect(await valuesOf(schema, 'token=1')).toEqual({});
  });

  it.each<z.ZodType>([
    Box,
    z.object({ token: z.coerce.boolean() }),
    z.object({}).catchall(z.boolean()),
    z.record(z.string(), z.stringbool()),
    z.object({}).or(z.object({ token: z.literal(false).optional() })),
  ])('is left out as a boolean, if its text is none: %#', async (schema) => {
    expect(await valuesOf(schema, 'token=hunter2')).toEqual({});
    expect(await valuesOf(schema, 'token[]=hunter2&token[]=on')).toEqual({});
  });

  it('is kept with one of the words of its `z.stringbool()`', async () => {
    const schema = z.object({ token: z.stringbool({ truthy: ['ja'], falsy: ['nein'] }) });
    expect(await valuesOf(schema, 'token=ja')).toEqual({ token: 'ja' });
  });

  it('is left out as a boolean too, if `omitValues` names it', async () => {
    expect(await valuesOf(Box, 'token=on', { omitValues: ['token'] })).toEqual({});
  });
});

it('counts "secret" unless "ary" or "ari" follows', async () => {
  const fields = 'clientSecretArn=x&secret_area=x&SECRET_ARG=x&secretary=x&secretariat=x';
  expect(Object.keys(await valuesOf(z.any(), fields))).toEqual(['secretary', 'secretariat']);
});

it('keeps the words for a secretary in Romanian and Spanish', async () => {
  const fields = 'secretar=x&secretaría=x&secretarToken=x&secretarn=x&secretAr=x';
  expect(Object.keys(await valuesOf(z.any(), fields))).toEqual(['secretar', 'secretaría']);
});

describe('keepValues', () => {
  const SENT = [
    'passwordHint',
    'passwordHint2',
    'token.name',
    'tokens[]',
    'keys[0].tokenLabel',
    'keys[7][tokenLabel]',
    'keys[0].token',
    'keys[0].tokenLabel2.token',
    'keys.main.tokenLabel',
  ];
  const keptBy = async (options: object) =>
    Object.keys(await valuesOf(z.any(), SENT.map((name) => `${name}=1`).join('&'), options));

  it.each([
    ['passwordHint', ['passwordHint']],
    ['token[name]', ['token.name']],
    ['tokens', ['tokens[]']],
    ['keys[].tokenLabel', ['keys[0].tokenLabel', 'keys[7][tokenLabel]']],
    ['keys.7.tokenLabel', ['keys[7][tokenLabel]']],
    ['token', []],
    ['keys', []],
    ['keys[]', []],
    ['tokenLabel', []],
  ])('keeps only what %s names', async (name, kept) => {
    expect(await keptBy({ keepValues: [name] })).toEqual(kept);
  });

  it.each(['keys', 'keys[]', 'keys[].tokenLabel'])('yields to %s in `omitValues`', async (name) => {
    expect(await keptBy({ keepValues: ['keys[].tokenLabel'], omitValues: [name] })).toEqual([]);
  });
});

describe('the whole name of a field', () => {
  const keptOf = async (names: string[]) =>
    Object.keys(await valuesOf(z.any(), names.map((name) => `${name}=x`).join('&')));

  it('looks secret if it is `confirm` or `confirmation`', async () => {
    const secret = ['confirm', 'Confirmation', 'user[confirm]', 'users[0].confirmation'];
    const harmless = ['confirmEmail', 'confirmationNumber', 'confirmed', 'confirmation.date'];
    expect(await keptOf([...secret, ...harmless])).toEqual(harmless);
    expect(await valuesOf(z.object({ confirm: z.boolean() }), 'confirm=on')).toEqual({
      confirm: 'on',
    });
  });

  it('does not look secret if it only counts or describes tokens', async () => {
    const harmless = ['maxTokens', 'tokenName', 'token_count', 'TOKEN-LIMIT', 'keys[0].tokenType'];
    const secret = ['token', 'token.name', 'secret.tokenName', 'tokenNameSecret', 'tokenType.id'];
    expect(await keptOf([...harmless, ...secret])).toEqual(harmless);
  });
});

describe('a top-level field that sent nothing', () => {
  const Task = z.object({ done: z.boolean(), tags: z.array(z.string()) });

  it.each<[z.ZodType, unknown]>([
    [z.boolean(), ''],
    [z.boolean().default(true), ''],
    [z.stringbool().optional(), ''],
    [z.literal(true), ''],
    [z.preprocess((text) => text === 'on', z.boolean()), ''],
    [z.array(z.int()).min(1), []],
    [z.set(z.string()).nullish(), []],
    [z.string().optional(), undefined],
    [z.array(z.file()), undefined],
    [Task, undefined],
  ])('is blank if it is a checkbox, and empty if it is a list: %#', async (a, value) => {
    for (const schema of [z.object({ a }), fromForm(z.object({ a }))]) {
      expect(await valuesOf(schema, '')).toEqual({ a: value });
    }
  });

  it('has no second entry if it was sent under a longer name', async () => {
    expect(await valuesOf(Task, 'done=on&tags[]=a')).toEqual({ done: 'on', 'tags[]': ['a'] });
  });

  it('is only from the branch of a union that was sent', async () => {
    const schema = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('note'), pinned: z.boolean() }),
      Task.extend({ kind: z.literal('task') }),
    ]);
    expect(await valuesOf(schema, 'kind=task')).toEqual({ kind: 'task', done: '', tags: [] });
  });

  it('follows the rules for `omitValues` and secret names', async () => {
    expect(await valuesOf(Task, '', { omitValues: ['done', 'tags[]'] })).toEqual({});
    const Keys = z.object({ showPassword: z.boolean(), tokens: z.array(z.string()) });
    expect(await valuesOf(Keys, '')).toEqual({ showPassword: '' });
    expect(await valuesOf(Keys, '', { keepValues: ['tokens'] })).toHaveProperty('tokens', []);
  });

  it('is left out if it is bound', async () => {
    const gate = withGate({ in: Task, out: z.void() }, () => new Error('Refused'));
    const state = await toFormAction(gate, { bind: ['done'] })(true, null, toFormData(''));
    expect(state.values).toEqual({ tags: [] });
  });

  it('is left out if a limit kept the rest of the form from being read', async () => {
    const schema = fromForm(Task, { maxFields: 1 });
    expect(await valuesOf(schema, 'a=1&done=on&tags=x')).toEqual({ a: '1' });
  });
});
