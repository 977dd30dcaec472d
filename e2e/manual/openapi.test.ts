import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import swagger from '@fastify/swagger';
import { OpenAPIHono } from '@hono/zod-openapi';
import { Validator } from '@seriousme/openapi-schema-validator';
import fastify from 'fastify';
import * as provider from 'fastify-type-provider-zod';
import { Hono } from 'hono';
import { hc } from 'hono/client';
import { fromQuery } from 'r-gatekeeper/form';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { createDocument } from 'zod-openapi';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';
import { run } from '../support/processes.js';

// The documents and clients of docs/openapi.md. own-route.test.ts sends requests to its routes.

const { folder, load } = writeBlocks();
captureConsole();

const info = { title: 'Shop', version: '1' };
const PRICE_BODY = { properties: { price: { type: 'number' } }, required: ['price'] };
const json = (schema: object) => ({ content: { 'application/json': { schema } } });

describe('@hono/zod-openapi', async () => {
  const { app, route } = await load('openapi', 'hono');

  it('makes the same document as without the gate', () => {
    const plain = new OpenAPIHono().openapi(route, (c) => c.json({}) as never);
    const document = app.getOpenAPI31Document({ openapi: '3.1.0', info });
    expect(document).toEqual(plain.getOpenAPI31Document({ openapi: '3.1.0', info }));
    expect(document.paths['/prices/{id}'].put).toMatchObject({
      parameters: [{ name: 'id' }, { name: 'currency' }, { name: 'x-shop' }],
      requestBody: json(PRICE_BODY),
    });
  });

  it('leaves the path, the query and the body unvalidated in `c.req.valid`', async () => {
    let seen;
    const outer = new Hono().use(async (c, next) => {
      await next();
      seen = ['param', 'query', 'json'].map((part) => c.req.valid(part as never));
    });
    await outer.route('/', app).request('/prices/1?currency=EUR', {
      method: 'PUT',
      headers: { 'content-type': 'application/json', 'x-shop': 'tea' },
      body: '{"price": "five"}',
    });
    expect(seen).toEqual([undefined, undefined, { price: 'five' }]);
  });

  it("answers Hono's client", async () => {
    const client = hc<never>('http://localhost', { fetch: app.request }) as never;
    const sent = { param: { id: 1 }, query: {}, header: { 'x-shop': 'tea' }, json: { price: 5 } };
    const response = await client.prices[':id'].$put(sent);
    expect(await response.json()).toEqual({ cents: 500, currency: 'USD' });
  });
});

it("keeps the types of Hono's client, with and without OpenAPI", async () => {
  const page = join(folder, 'docs/openapi.md');
  writeFileSync(
    join(page, 'client.ts'),
    `import { hc } from 'hono/client';
    import type { app as plain } from './hono-route.js';
    import type { app } from './hono.js';

    const described = hc<typeof app>('').prices[':id'].$put;
    const typed = hc<typeof plain>('').prices[':id'].$put;
    const rest = { param: { id: 1 }, query: {}, header: { 'x-shop': 'tea' } };

    const first = await (await described({ ...rest, json: { price: 5 } })).json();
    const reply = await typed({ param: { id: '1' }, json: { price: 5 } });
    if (!reply.ok) throw new Error('Refused');
    const second = await reply.json();
    export const cents: number[] = [first.cents, second.cents];
    // @ts-expect-error The reply has no such field.
    first.price;
    // @ts-expect-error The reply has no such field.
    second.price;
    // @ts-expect-error The price is a number.
    described({ ...rest, json: { price: '5' } });
    // @ts-expect-error The price is a number.
    typed({ param: { id: '1' }, json: { price: '5' } });`,
  );
  const settings = { extends: '../../tsconfig.json', files: ['client.ts'] };
  writeFileSync(join(page, 'tsconfig.json'), JSON.stringify(settings));
  expect(await run('npx', ['tsc', '-p', page, '--noEmit'])).toBe('');
});

describe('@fastify/swagger', async () => {
  const { app, describeOnly, schema } = await load('openapi', 'fastify');
  const plainApp = () =>
    fastify()
      .setValidatorCompiler(provider.validatorCompiler)
      .setSerializerCompiler(provider.serializerCompiler);

  it('makes the same document as without the gate', async () => {
    const plain = plainApp();
    await plain.register(swagger, {
      openapi: {},
      transform: provider.jsonSchemaTransform,
      transformObject: provider.jsonSchemaTransformObject,
    });
    plain.put('/prices/:id', { schema }, async () => ({}));
    await Promise.all([app.ready(), plain.ready()]);
    expect(app.swagger()).toEqual(plain.swagger());
    expect(app.swagger().paths['/prices/{id}'].put.requestBody).toMatchObject(json(PRICE_BODY));
  });

  it('still validates other routes, and serializes a declared error reply', async () => {
    const response = { 404: z.object({ message: z.string() }) };
    const mixed = plainApp()
      .get('/gate', { ...describeOnly, schema: { response } }, (_request, reply) =>
        reply.status(404).send({ message: 'Gone', table: 'secret' }),
      )
      .post('/other', { schema: { body: schema.body } }, async ({ body }) => body);
    expect((await mixed.inject('/gate')).json()).toEqual({ message: 'Gone' });
    expect((await mixed.inject({ method: 'POST', url: '/other', body: {} })).statusCode).toBe(400);
  });
});

describe('zod-openapi', () => {
  const describing = (input: z.ZodType, out: z.ZodType, query = z.object({})) =>
    createDocument({
      openapi: '3.1.0',
      info,
      paths: {
        '/': {
          post: {
            requestParams: { query },
            requestBody: json(input),
            responses: { 200: { description: 'Done', ...json(out) } },
          },
        },
      },
    });

  it('makes a valid document, with the input side of a transform', async () => {
    const { Body, Price, Query } = await load('openapi', 'set-price');
    const document = describing(Body, Price, Query);
    expect(await new Validator().validate(structuredClone(document) as never)).toEqual({
      valid: true,
    });
    expect(document.paths!['/'].post).toMatchObject({
      parameters: [{ name: 'currency', in: 'query' }],
      requestBody: json(PRICE_BODY),
      responses: { 200: json({ required: ['cents', 'currency'] }) },
    });
  });

  it('throws for `fromQuery`, and for a transform in `out` with no pipe', () => {
    const length = z.string().transform((text) => text.length);
    const query = fromQuery(z.object({ page: z.int() }));
    expect(() => describing(z.int(), z.int(), query as never)).toThrow();
    expect(() => describing(z.int(), length)).toThrow(/transform/i);
    expect(describing(z.int(), length.pipe(z.int())).paths).toMatchObject({
      '/': { post: { responses: { 200: json({ type: 'integer' }) } } },
    });
  });

  it('lists a `z.date()` as a string, and describes a named, recursive schema', async () => {
    const Tree = z
      .object({
        get children() {
          return z.array(Tree);
        },
      })
      .meta({ id: 'Tree' });
    const document = describing(z.date(), Tree);
    expect(document.paths!['/'].post!.requestBody).toEqual(json({ type: 'string' }));
    expect(document.components!.schemas).toHaveProperty('Tree');
    expect(await new Validator().validate(document as never)).toEqual({ valid: true });
  });
});
