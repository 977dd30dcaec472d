import { createServer, type IncomingMessage } from 'node:http';
import express, { type Request, type Response } from 'express';
import fastify, { type FastifyReply, type FastifyRequest } from 'fastify';
import type { NextRequest } from 'next/server.js';
import { PublicError, withGateAsync, type GateError } from 'r-gatekeeper';
import { toFormAction } from 'r-gatekeeper/action';
import {
  toFetchHandler,
  toNodeHandler,
  type FetchHandlerOptions,
  type NodeHandlerOptions,
} from 'r-gatekeeper/http';
import { useActionState } from 'react';
import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';

class Gone extends PublicError {
  override readonly code = 'gone' as const;
}
const schemas = { in: z.object({ id: z.int(), title: z.string() }), out: z.number() };
const open = withGateAsync(schemas, ({ id }) => id || new Gone('Gone'));
const forName = withGateAsync(schemas, ({ id }, _name: string) => id);

it("gives a hook Express's own types", () => {
  const app = express();
  app.get('/', toNodeHandler(open));
  app.get(
    '/',
    toNodeHandler(withGateAsync(schemas, (_input, request: Request) => request.ips.length)),
  );
  app.get('/:id', toNodeHandler(forName, { context: (request: Request) => request.hostname }));
  app.get(
    '/',
    toNodeHandler(forName, {
      context: (_request: Request, response: Response<unknown, { name: string }>) =>
        response.locals.name,
      verify: (_bytes, request) => request.secure,
      respond: (result, _status, _request, response) => void response.cookie('ok', result.ok),
      onError: (_error, request) => request.originalUrl,
    }),
  );
  // @ts-expect-error -- a request is not a name
  toNodeHandler(forName);
});

it("gives a hook Fastify's and Node's own types", () => {
  const app = fastify();
  app.get('/', toNodeHandler(open));
  app.get(
    '/',
    toNodeHandler(forName, {
      context: (request: FastifyRequest, reply: FastifyReply) => request.id + reply.elapsedTime,
    }),
  );
  createServer(
    toNodeHandler(forName, { context: (request: IncomingMessage) => request.httpVersion }),
  );
  createServer(
    toNodeHandler(
      withGateAsync(schemas, (_input, request: IncomingMessage) => request.rawHeaders.length),
    ),
  );
});

it('takes a NextRequest, and the route that comes with it', () => {
  type Route = { params: Promise<{ id: string }> };
  const handler = toFetchHandler(forName, {
    context: (request: NextRequest) => request.cookies.get('name')?.value ?? new Gone('Gone'),
    params: (_request, route: Route) => route.params,
    respond(result, _status, request) {
      expectTypeOf(request).toEqualTypeOf<NextRequest>();
      if (result.ok) expectTypeOf(result.data).toBeNumber();
      else expectTypeOf(result.error.code).toEqualTypeOf<string | undefined>();
    },
  });
  expectTypeOf(handler).parameters.toEqualTypeOf<[NextRequest, Route]>();
  const forRequest = withGateAsync(
    schemas,
    (_input, request: NextRequest) => request.nextUrl.port.length,
  );
  expectTypeOf(toFetchHandler(forRequest)).parameter(0).toExtend<NextRequest>();
  expectTypeOf(toFetchHandler(forRequest, { status: 201 }))
    .parameter(0)
    .toEqualTypeOf<NextRequest>();
});

it("keeps a form action's codes and names through useActionState, bound or not", () => {
  const [state] = useActionState(toFormAction(open), null);
  expectTypeOf(state?.error?.code).toEqualTypeOf<'gone' | undefined>();
  const edit = toFormAction(open, { bind: ['id'] });
  const [bound] = useActionState(edit.bind(null, 1), null);
  expectTypeOf(bound?.error?.code).toEqualTypeOf<'gone' | undefined>();
  expectTypeOf(bound?.data).toEqualTypeOf<number | undefined>();
  expectTypeOf(bound?.fieldErrors?.title).toEqualTypeOf<string[] | undefined>();
  // @ts-expect-error -- the id is a number
  edit.bind(null, '1');
});

it("checks a handler's context against options that many routes share", () => {
  const shared = {
    context: (request: Request) => request.get('x-name') ?? new Gone('Gone'),
    onError: (error: GateError, request: Request) => console.error(error.kind, request.path),
    accept: ['json', 'text/plain'] as const,
  };
  express().get(
    '/',
    toNodeHandler(forName, shared),
    toNodeHandler(open, { ...shared, status: 201 }),
  );
  const forId = withGateAsync(schemas, (_input, id: number) => id);
  // @ts-expect-error -- the shared context is a name, not an id
  toNodeHandler(forId, shared);
  // @ts-expect-error -- the same, with more options
  toNodeHandler(forId, { ...shared, status: 201 });
});

it('has a type for the options that Express routes share', () => {
  const shared: NodeHandlerOptions<string, Request, Response> = {
    context: (request, response) =>
      request.get('x-name') ?? response.get('x-name') ?? new Gone('Gone'),
    onError: (error, request) => console.error(error.kind, request.path),
    accept: ['json', 'form'],
  };
  express().get('/', toNodeHandler(forName, shared), toNodeHandler(open, shared));
  toNodeHandler(forName, {
    ...shared,
    respond: (result) => void (result.ok && expectTypeOf(result.data).toBeNumber()),
  });
  // @ts-expect-error -- a hook for Express does not fit a Fastify route
  fastify().get('/', toNodeHandler(forName, shared));
  const forId = withGateAsync(schemas, (_input, id: number) => id);
  // @ts-expect-error -- the shared context is a name, not an id
  toNodeHandler(forId, shared);
  // @ts-expect-error -- with a type for the context, the hook is required
  expectTypeOf<NodeHandlerOptions<string>>({ status: 201 });
});

it('needs no type arguments for options that fit any server', () => {
  const forNode: NodeHandlerOptions = { accept: ['form'], onError: (error) => error.kind };
  express().get('/', toNodeHandler(open, forNode));
  fastify().get('/', toNodeHandler(open, forNode));
  const context = (request: Request) => request.hostname;
  express().get('/', toNodeHandler(forName, { ...forNode, context }));
  // @ts-expect-error -- these options make no name
  toNodeHandler(forName, forNode);

  const forFetch: FetchHandlerOptions = { maxBodyBytes: 9, context: (request) => request.url };
  toFetchHandler(open, forFetch)(new globalThis.Request('http://localhost'));
});

it('has a type for the options that Next.js routes share', () => {
  type Route = { params: Promise<{ id: string }> };
  const shared: FetchHandlerOptions<string, NextRequest, [route: Route]> = {
    context: (request) => request.cookies.get('name')?.value ?? new Gone('Gone'),
    params: (_request, route) => route.params,
  };
  expectTypeOf(toFetchHandler(forName, shared)).parameters.toEqualTypeOf<[NextRequest, Route]>();

  const signedIn: FetchHandlerOptions<string> = { context: (request) => request.url };
  const params = (_request: unknown, route: Route) => route.params;
  expectTypeOf(toFetchHandler(forName, { ...signedIn, params }))
    .parameter(1)
    .toEqualTypeOf<Route>();
  // @ts-expect-error -- with a type for the context, the hook is required
  expectTypeOf<FetchHandlerOptions<string>>({});
});
