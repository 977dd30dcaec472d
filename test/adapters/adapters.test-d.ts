import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction, type FormState } from '../../src/adapters/action/index.js';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { toConsumer, type Verdict } from '../../src/adapters/queue/index.js';
import { withGate, withGateAsync, type PlainResult } from '../../src/index.js';

interface User {
  id: number;
}
class Unauthorized extends Error {
  status = 401;
}
const schemas = { in: z.object({ n: z.number() }), out: z.number() };
const open = withGate(schemas, ({ n }) => n);
const forUser = withGateAsync(schemas, async ({ n }, user: User) => n + user.id);
const signIn = async () => (Math.random() ? { id: 1 } : new Unauthorized());

it("checks `context` against the handler's second parameter", () => {
  toFetchHandler(forUser, { context: signIn });
  toAction(forUser, { context: signIn });
  toFormAction(forUser, { context: signIn });
  toConsumer(forUser, { context: signIn });
  toFetchHandler(open, { context: signIn });
  toConsumer(open, { context: signIn });
  // @ts-expect-error -- the default context is a request, not a user
  toFetchHandler(forUser);
  // @ts-expect-error -- other options do not stand in for it
  toFetchHandler(forUser, { status: 201 });
  // @ts-expect-error -- an action has no default context
  toAction(forUser);
  // @ts-expect-error -- nor has a form action
  toFormAction(forUser, {});
  // @ts-expect-error -- `undefined` is no context
  toAction(forUser, { context: undefined });
  // @ts-expect-error -- the id must be a number
  toFetchHandler(forUser, { context: () => ({ id: 'x' }) });
  // @ts-expect-error -- the handler does not take null
  toAction(forUser, { context: () => (Math.random() ? { id: 1 } : null) });
  // @ts-expect-error -- the id must be a number
  toConsumer(forUser, { context: () => ({ id: 'x' }) });
  const needsTwo = withGate(schemas, ({ n }, _user: User, _more: string) => n);
  // @ts-expect-error -- nothing could supply a third argument
  toAction(needsTwo, { context: signIn });
});

it("types a fetch handler's arguments from its options", () => {
  toFetchHandler(withGate(schemas, (_input, request: Request) => request.url.length));
  const handler = toFetchHandler(forUser, {
    context: (request) => ({ id: request.url.length }),
    input: (decoded, _request, route: { id: string }) => [decoded, route.id],
  });
  expectTypeOf(handler).toEqualTypeOf<
    (request: Request, route: { id: string }) => Promise<Response>
  >();
  const both = toFetchHandler(forUser, {
    context: (_request: Request) => ({ id: 1 }),
    input: (decoded, _request, route: { id: string }) => [decoded, route.id],
  });
  expectTypeOf(both).toEqualTypeOf(handler);
  const byContext = toFetchHandler(forUser, {
    context: (_request, env: { user: User }) => env.user,
  });
  expectTypeOf(byContext).parameter(1).toEqualTypeOf<{ user: User }>();
});

it('types actions', () => {
  expectTypeOf(toAction(open)).toEqualTypeOf<
    (input: { n: number } | FormData) => Promise<PlainResult<number>>
  >();
  expectTypeOf(toAction(withGate({ in: z.void(), out: z.void() }, () => {}))).toBeCallableWith();
  expectTypeOf(toFormAction(open)).parameters.toEqualTypeOf<[FormState<number>, FormData]>();
  const state = null as FormState<number>;
  expectTypeOf(state?.fieldErrors?.email).toEqualTypeOf<string[] | undefined>();
  expectTypeOf(state?.values?.email).toEqualTypeOf<string | string[] | undefined>();
});

it('types a consumer', () => {
  expectTypeOf(toConsumer(open)).toEqualTypeOf<(body: unknown) => Promise<Verdict<number>>>();
  expectTypeOf(toConsumer(forUser)).parameters.toEqualTypeOf<[unknown, User]>();
  toConsumer(open, {
    decode: (body: Uint8Array) => body.length,
    retry: (error) => error.kind === 'handler',
  });
});
