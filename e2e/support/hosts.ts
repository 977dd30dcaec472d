import { createServer, type RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import {
  createReadableStreamFromReadable,
  writeReadableStreamToWritable,
} from '@react-router/node';
import { getRequest, setResponse } from '@sveltejs/kit/node';
import fastify from 'fastify';
import { createApp, fromWebHandler, toNodeListener } from 'h3';
import * as h3Version2 from 'h3-2/node';
import { Hono } from 'hono';
import type { Gate } from 'r-gatekeeper';
import { toFetchHandler, toNodeHandler } from 'r-gatekeeper/http';
import { EXPRESS_VERSIONS } from './express.js';

/** A gate and its options for each path. */
export type Routes = Record<string, readonly [Gate, object]>;

const each = <T>(routes: Routes, adapt: (gate: never, options: object) => T) =>
  Object.entries(routes).map(
    ([path, [gate, options]]) => [path, adapt(gate as never, options)] as const,
  );
const forNode = (routes: Routes) => each(routes, (gate, options) => toNodeHandler(gate, options));
const forFetch = (routes: Routes) => each(routes, (gate, options) => toFetchHandler(gate, options));

export function toListener(routes: Routes): RequestListener {
  const handlers = new Map(forNode(routes));
  return (request, response) => handlers.get(request.url!.split('?')[0])!(request, response);
}

export function toFetch(routes: Routes) {
  const handlers = new Map(forFetch(routes));
  return (request: Request) => handlers.get(new URL(request.url).pathname)!(request);
}

const onExpress = EXPRESS_VERSIONS.map(([name, express]) => [
  name,
  (routes: Routes) => forNode(routes).reduce((app, route) => app.all(...route), express()),
]);

/** Each host, with its real package, as a listener for a Node server. */
export const HOSTS: Record<string, (routes: Routes) => RequestListener | Promise<RequestListener>> =
  {
    ...Object.fromEntries(onExpress),
    'node:http': toListener,
    async Fastify(routes) {
      const app = fastify();
      app.removeAllContentTypeParsers();
      app.addContentTypeParser('*', (_request, _body, done) => done(null));
      for (const route of forNode(routes)) app.all(...route);
      await app.ready();
      return app.routing;
    },
    Hono(routes) {
      const app = new Hono();
      for (const [path, handle] of forFetch(routes)) app.all(path, (c) => handle(c.req.raw, c));
      return getRequestListener(app.fetch);
    },
    'h3 1'(routes) {
      const app = createApp();
      for (const [path, handle] of forFetch(routes)) app.use(path, fromWebHandler(handle));
      return toNodeListener(app);
    },
    'h3 2'(routes) {
      const app = new h3Version2.H3();
      for (const [path, handle] of forFetch(routes)) {
        app.all(path, h3Version2.fromWebHandler(handle));
      }
      return h3Version2.toNodeHandler(app) as RequestListener;
    },
    SvelteKit(routes) {
      const handle = toFetch(routes);
      return async (request, response) =>
        setResponse(
          response,
          await handle(await getRequest({ request, base: 'http://localhost' })),
        );
    },
    'React Router'(routes) {
      const handle = toFetch(routes);
      // The steps of @react-router/express.
      return async (request, response) => {
        const { method, headers, url } = request;
        const body = method === 'GET' ? null : createReadableStreamFromReadable(request);
        const init = { method, headers, body, duplex: 'half' } as RequestInit;
        const reply = await handle(new Request(`http://localhost${url}`, init));
        response.writeHead(reply.status, [...reply.headers].flat());
        if (reply.body) await writeReadableStreamToWritable(reply.body, response);
        else response.end();
      };
    },
  };

/** Serves routes on the host and port that the environment names. */
export async function serveRoutes(routes: Routes) {
  const listener = await HOSTS[process.env.SERVER!](routes);
  createServer(listener).listen(Number(process.env.PORT), '127.0.0.1', () =>
    console.log('listening'),
  );
}
