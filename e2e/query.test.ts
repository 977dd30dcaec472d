import type { Request, RequestHandler } from 'express';
import Fastify from 'fastify';
import multer from 'multer';
import { apiResolver } from 'next/dist/server/api-utils/node/api-resolver.js';
import { withGate } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { EXPRESS_VERSIONS } from './support/express.js';
import { listen, listenFastify, postJson } from './support/servers.js';

const Search = z.object({
  tenant: z.string().optional(),
  id: z.int().optional(),
  dryRun: z.boolean().optional(),
  tags: z.array(z.string()).optional(),
  where: z.object({ owner: z.string().optional(), text: z.string().optional() }).optional(),
  counts: z.record(z.string(), z.int()).optional(),
});

const echo = (schema: z.ZodType, options = {}) =>
  toNodeHandler(
    withGate({ in: schema, out: z.any() }, (input) => input),
    options,
  );

/** The input that the handler got, or else the paths that the 400 names. */
async function answerOf(sent: Promise<Response>) {
  const response = await sent;
  const body = await response.json();
  if (response.status !== 400) return body;
  return { refused: body.issues.map(({ path }: { path: string[] }) => path.join('.')) };
}

const get = (url: string) => answerOf(fetch(url));
const remove = (url: string) => answerOf(fetch(url, { method: 'DELETE' }));

/** Starts a server whose middleware adds `changes` to the request's query. */
type Serve = (schema: z.ZodType, changes?: object) => Promise<string>;

function serveExpress(express: (typeof EXPRESS_VERSIONS)[number][1]): Serve {
  return (schema, changes) => {
    const change: RequestHandler = (request, _response, next) => {
      // In Express 5, `query` is a getter that parses the URL again each time.
      const value = Object.assign(request.query, changes);
      if (request.query !== value) Object.defineProperty(request, 'query', { value });
      next();
    };
    return listen(express().use(change).all('/', echo(schema)));
  };
}

const serveFastify: Serve = (schema, changes) => {
  const app = Fastify();
  app.addHook('preHandler', async (request) => void Object.assign(request.query!, changes));
  return listenFastify(app.all('/', echo(schema)));
};

describe.each<[string, Serve]>([
  ...EXPRESS_VERSIONS.map(([name, express]): [string, Serve] => [name, serveExpress(express)]),
  ['Fastify', serveFastify],
])('%s', (_name, serve) => {
  it('refuses a POST whose query has a field that the body lacks', async () => {
    const url = await serve(Search);
    expect(await answerOf(postJson(`${url}?dryRun=true`, '{}'))).toEqual({ refused: ['dryRun'] });
    expect(await answerOf(postJson(`${url}?id=1&utm=x`, '{"id":2}'))).toEqual({ id: 2 });
  });

  it("refuses a blank in a DELETE's query, unless middleware replaces it", async () => {
    const url = await serve(Search, { tenant: 'ours' });
    expect(await remove(`${url}?id=`)).toEqual({ refused: ['id'] });
    expect(await remove(`${url}?id=7&tenant=&utm=`)).toEqual({ id: 7, tenant: 'ours' });
  });

  it('refuses a query that lacks a required boolean', async () => {
    const url = await serve(z.object({ done: z.boolean(), seen: z.boolean().nullable() }));
    expect(await get(url)).toEqual({ refused: ['done'] });
    expect(await get(`${url}?done=false`)).toEqual({ done: false, seen: null });
  });

  it('gives the handler the text that middleware has set', async () => {
    const url = await serve(Search, { tenant: 'ours', id: '7' });
    for (const query of ['', 'tenant=x&id=8', 'tenant=x&tenant=y', 'tenant[]=x', 'tenant.a=x']) {
      expect(await get(`${url}?${query}`)).toEqual({ tenant: 'ours', id: 7 });
    }
    expect(await get(`${url}?tenant=ours&tenant=x`)).toEqual({ refused: ['tenant'] });
  });

  it('does so for a list, a nested field and a repeated boolean', async () => {
    const url = await serve(Search, { tags: ['a'], where: { owner: 'me' }, dryRun: 'true' });
    expect(await get(`${url}?tags[]=x&where.owner=x&where.text=t&dryRun=true&dryRun=0`)).toEqual({
      tags: ['a'],
      where: { owner: 'me', text: 't' },
      dryRun: true,
    });
  });

  it('takes from the URL what middleware removes, or sets to anything but text', async () => {
    const changes = { tenant: undefined, id: 8, tags: 'b', undeclared: 'x' };
    const url = await serve(Search.strict(), changes);
    expect(await get(`${url}?tenant=t&id=7&tags=a&tags=b`)).toEqual({
      tenant: 't',
      id: 7,
      tags: ['a', 'b'],
    });
  });

  it("is not misled by the framework's own parser", async () => {
    const url = await serve(Search);
    const tags = Array.from({ length: 1200 }, (_, index) => String(index));
    expect(await get(`${url}?tags=${tags.join('&tags=')}`)).toEqual({ tags });
    expect(await get(`${url}?tags[5]=b&tags[1]=a&counts[3]=1&counts[9]=2&where[text]=t`)).toEqual({
      tags: ['a', 'b'],
      counts: { 3: 1, 9: 2 },
      where: { text: 't' },
    });
    expect(await get(`${url}?tenant=5%+caf%C3%A9&tags=%&tags=%41%`)).toEqual({
      tenant: '5% café',
      tags: ['%', 'A%'],
    });
    expect(await get(`${url}?tenant=%E9&tags[0]=%E9`)).toEqual({ refused: ['tenant', 'tags.0'] });
  });
});

describe.each(EXPRESS_VERSIONS)('%s', (_name, express) => {
  it('prefers a URL that middleware has rewritten to the query of the first URL', async () => {
    const rewrite: RequestHandler = (request, _response, next) => {
      request.url = '/?tenant=ours';
      next();
    };
    const url = await listen(express().use(rewrite).get('/', echo(Search)));
    expect(await get(`${url}?tenant=theirs&id=7`)).toEqual({ tenant: 'ours' });
  });

  it("reads a POST's query if `params` returns it", async () => {
    const params = (request: Request) => ({ ...request.query, ...request.params });
    const url = await listen(express().all('/', echo(Search, { params })));
    expect(await answerOf(postJson(`${url}?dryRun=true`, '{}'))).toEqual({ dryRun: true });
    expect(await remove(`${url}?id=`)).toEqual({ refused: ['id'] });
  });

  it('refuses a blank before a number, and `25.000`, behind a body parser or multer', async () => {
    const route = echo(z.object({ qty: z.array(z.int()) }), { accept: ['form'] });
    for (const extended of [true, false]) {
      const parsers = [express.urlencoded({ extended }), multer().none()];
      const url = await listen(express().post('/', ...parsers, route));
      for (const body of [new URLSearchParams(), new FormData()]) {
        for (const text of ['', '2', '25.000', '']) body.append('qty', text);
        expect(await answerOf(fetch(url, { method: 'POST', body }))).toEqual({
          refused: ['qty.0', 'qty.2'],
        });
      }
    }
  });
});

it("takes the text of a field that Fastify's schema has converted from the URL", async () => {
  const querystring = { type: 'object', properties: { tenant: { type: 'number' } } };
  const url = await listenFastify(Fastify().get('/', { schema: { querystring } }, echo(Search)));
  expect(await get(`${url}?tenant=007`)).toEqual({ tenant: '007' });
});

it("takes the route parameters in the `query` of Next.js's Pages Router", async () => {
  const preview = { previewModeId: '', previewModeEncryptionKey: '', previewModeSigningKey: '' };
  const url = await listen((request, response) => {
    const query = { id: '7', tags: ['a', 'b'] };
    void apiResolver(request, response, query, echo(Search), { ...preview, dev: false }, false);
  });
  expect(await remove(`${url}/7/a/b?id=8&tenant=t`)).toEqual({
    id: 7,
    tags: ['a', 'b'],
    tenant: 't',
  });
});
