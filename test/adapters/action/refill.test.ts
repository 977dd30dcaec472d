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
    'maxTokens',
    'maxTokens2',
    'token.name',
    'tokens[]',
    'keys[0].tokenName',
    'keys[7][tokenName]',
    'keys[0].token',
    'keys[0].tokenName2.token',
    'keys.main.tokenName',
  ];
  const keptBy = async (options: object) =>
    Object.keys(await valuesOf(z.any(), SENT.map((name) => `${name}=1`).join('&'), options));

  it.each([
    ['maxTokens', ['maxTokens']],
    ['token[name]', ['token.name']],
    ['tokens', ['tokens[]']],
    ['keys[].tokenName', ['keys[0].tokenName', 'keys[7][tokenName]']],
    ['keys.7.tokenName', ['keys[7][tokenName]']],
    ['token', []],
    ['keys', []],
    ['keys[]', []],
    ['tokenName', []],
  ])('keeps only what %s names', async (name, kept) => {
    expect(await keptBy({ keepValues: [name] })).toEqual(kept);
  });

  it.each(['keys', 'keys[]', 'keys[].tokenName'])('yields to %s in `omitValues`', async (name) => {
    expect(await keptBy({ keepValues: ['keys[].tokenName'], omitValues: [name] })).toEqual([]);
  });
});
