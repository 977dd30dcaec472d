import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { fromForm } from '../../../src/form/index.js';
import { withGate } from '../../../src/index.js';

// e2e/query.test.ts has the cases that need a framework's own `request.query`.

/** The input that the handler gets, or else the issues of the 400. */
async function send(schema: z.ZodType, query: string, init: RequestInit = {}, options = {}) {
  const gate = withGate({ in: schema, out: z.any() }, (input) => ({ input }));
  const request = new Request(`http://localhost/?${query}`, init);
  const response = await toFetchHandler(gate, options)(request);
  const { input, issues } = await response.json();
  expect(response.status).toBe(issues ? 400 : 200);
  return issues ? { issues } : input;
}

const issue = (path: PropertyKey[], part: string) => ({
  issues: [expect.objectContaining({ path, message: expect.stringContaining(part) })],
});
const json = (body: unknown, method = 'POST') => ({
  method,
  body: JSON.stringify(body),
  headers: { 'content-type': 'application/json' },
});

describe('the query of a request whose input is the body', () => {
  const Job = z.object({
    dryRun: z.boolean().default(false),
    tags: z.array(z.string()).optional(),
    mail: z.object({ send: z.boolean().optional() }).optional(),
    'page[size]': z.int().optional(),
  });

  it.each([json({}), json({}, 'PUT'), json({}, 'PATCH'), json({}, 'DELETE'), { method: 'POST' }])(
    'is refused if it has a declared field that the body lacks: %#',
    async (init) => {
      expect(await send(Job.prefault({}), 'dryRun=true', init)).toEqual(
        issue(['dryRun'], 'in the body'),
      );
    },
  );

  it.each([
    ['dryRun', ['dryRun']],
    ['dryRun=%FF', ['dryRun']],
    ['tags[]=a', ['tags']],
    ['tags[0]=a', ['tags', '0']],
    ['mail[send]=false', ['mail', 'send']],
    ['page[size]=5', ['page[size]']],
  ])('is refused for %s', async (query, path) => {
    expect(await send(Job, query, json({ mail: {} }))).toEqual(issue(path, 'in the body'));
  });

  it.each<z.ZodType>([fromForm(Job), z.preprocess((body) => body, Job), z.object({}).or(Job)])(
    'is refused behind a wrapper: %#',
    async (schema) => {
      expect(await send(schema, 'dryRun=true', json({}))).toEqual(issue(['dryRun'], 'body'));
    },
  );

  it('is ignored if the body or `params` has the field, or the schema does not', async () => {
    const body = { dryRun: false, mail: { send: true } };
    const query = 'dryRun=true&mail.send=false&mail.other=1&utm=%FF&constructor=1';
    expect(await send(Job, query, json(body))).toEqual(body);
    const params = () => ({ dryRun: 'true' });
    expect(await send(Job, 'dryRun=true', json({}), { params })).toEqual({ dryRun: true });
    expect(await send(z.looseObject({}), 'key=1', json({}))).toEqual({});
  });

  it('is ignored with an `input` hook, with `verify` and with a form body', async () => {
    const form = { method: 'POST', body: new URLSearchParams() };
    for (const [init, options] of [
      [json({}), { input: (decoded: unknown) => decoded }],
      [json({}), { verify: () => true }],
      [form, { accept: ['form'] }],
    ] as const) {
      expect(await send(Job, 'dryRun=true', init, options)).toEqual({ dryRun: false });
    }
  });
});

describe("a blank in a DELETE's query", () => {
  const DELETE = { method: 'DELETE' };
  const Filter = z.object({ id: z.int().optional() });

  it.each<z.ZodType>([
    z.int().optional(),
    z.int().nullable(),
    z.int().catch(0),
    z.string().optional(),
    z.array(z.int()),
    z.preprocess((text) => text || undefined, z.string().optional()),
  ])('is refused: %#', async (id) => {
    for (const query of ['id=', 'id', 'id=+', 'id[]=', 'id=1&id=']) {
      expect(await send(z.object({ id }), query, DELETE)).toEqual(issue(['id'], 'blank'));
    }
  });

  it('is refused in a nested field', async () => {
    for (const where of [Filter, z.record(z.string(), z.int().optional())]) {
      expect(await send(z.object({ where }), 'where[id]=', DELETE)).toEqual(
        issue(['where', 'id'], 'blank'),
      );
    }
  });

  it('is refused if `params` repeats it, but not if `params` replaces it', async () => {
    const withId = (id: unknown) => send(Filter, 'id=', DELETE, { params: () => ({ id }) });
    for (const id of ['', [''], undefined])
      expect(await withId(id)).toEqual(issue(['id'], 'blank'));
    for (const id of ['7', 7]) expect(await withId(id)).toEqual({ id: 7 });
  });

  it('is ignored in an undeclared field, and is still left out of a GET', async () => {
    expect(await send(Filter, 'id=7&utm=', DELETE)).toEqual({ id: 7 });
    expect(await send(Filter, '', DELETE)).toEqual({});
    expect(await send(Filter, 'id=')).toEqual({});
  });
});

describe('a boolean that is missing from a query', () => {
  it.each<z.ZodType>([z.boolean(), z.stringbool(), z.coerce.boolean(), z.boolean().readonly()])(
    'is an issue if it is required: %#',
    async (done) => {
      for (const query of ['', 'other=1']) {
        expect(await send(z.object({ done }), query)).toEqual(issue(['done'], '.default(false)'));
      }
    },
  );

  it('is an issue if it has a name but no value', async () => {
    const Task = z.object({ done: z.boolean() });
    expect(await send(Task, 'done')).toEqual(issue(['done'], 'send true or false'));
  });

  it('is an issue in a nested object, in a list and behind `fromForm`', async () => {
    const where = z.object({ done: z.boolean() });
    expect(await send(z.object({ where }), '')).toEqual(issue(['where', 'done'], '.default'));
    expect(await send(fromForm(where), '')).toEqual(issue(['done'], '.default'));
    const Days = z.object({ days: z.array(z.boolean()) });
    expect(await send(Days, 'days=&days=true')).toEqual(issue(['days', 0], '.default'));
  });

  it.each<[z.ZodType, unknown]>([
    [z.boolean().nullable(), null],
    [z.stringbool().nullable(), null],
    [z.boolean().optional(), undefined],
    [z.boolean().default(false), false],
    [z.boolean().catch(true), true],
  ])('is what the schema says otherwise: %#', async (done, value) => {
    expect(await send(z.object({ done }), '')).toEqual({ done: value });
  });

  it('may come from the `input` hook, and is still false in a form body', async () => {
    const Task = z.object({ done: z.boolean() });
    expect(await send(Task, '', {}, { input: () => ({ done: true }) })).toEqual({ done: true });
    const form = { method: 'POST', body: new URLSearchParams() };
    expect(await send(Task, '', form, { accept: ['form'] })).toEqual({ done: false });
  });
});
