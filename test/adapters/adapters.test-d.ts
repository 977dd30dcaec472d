import type { ServerResponse } from 'node:http';
import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction, type FormState } from '../../src/adapters/action/index.js';
import { toFetchHandler, toHttpResponse, toNodeHandler } from '../../src/adapters/http/index.js';
import { toConsumer, type Verdict } from '../../src/adapters/queue/index.js';
import {
  FieldError,
  withGate,
  withGateAsync,
  type Gate,
  type GateError,
  type GateResult,
  type PlainResult,
} from '../../src/index.js';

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

it('refuses a `context` that may return false, null or nothing', () => {
  const forAnyone = withGate(schemas, ({ n }, _user: User | null | undefined) => n);
  const found = () => (Math.random() ? { id: 1 } : undefined);
  // @ts-expect-error -- `undefined` looks like a refusal, even if the handler takes it
  toAction(forAnyone, { context: found });
  // @ts-expect-error -- so does `null`
  toConsumer(forAnyone, { context: async () => found() ?? null });
  // @ts-expect-error -- and `false`, for a handler with no second parameter
  toFetchHandler(open, { context: (request) => request.headers.has('authorization') });
  // @ts-expect-error -- and a promise of nothing
  toFetchHandler(open, { context: async () => {} });
  toFetchHandler(open, { context: async () => ({ user: found() }) });
  toFetchHandler(open, { context: () => 'ada' });
});

it("lets `context` return Node's response, with which it has answered", () => {
  toNodeHandler(forUser, {
    context: (request, response: ServerResponse) => (request.url ? { id: 1 } : response.end()),
  });
});

it('takes a `context` in a function that is generic in it', () => {
  const route = <C extends object>(
    gate: Gate<unknown, GateResult<number>, [C]>,
    context: () => C,
  ) => toFetchHandler(gate, { context });
  expectTypeOf(route).returns.toBeFunction();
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

it("types an action's codes, from its handler and its context", async () => {
  class Gone extends Error {
    readonly code = 'gone' as const;
  }
  const signedOut = Object.assign(new Error(), { code: 'signed_out' as const });
  const gate = withGate(schemas, ({ n }, _user: User) => n || new Gone());
  const context = async () => (Math.random() ? { id: 1 } : signedOut);
  const result = await toAction(gate, { context })({ n: 1 });
  expectTypeOf(result).toEqualTypeOf<PlainResult<number, 'gone' | 'signed_out'>>();
  expectTypeOf(result).toExtend<PlainResult<number>>();
  if (result.ok) return;
  switch (result.error.code) {
    case 'gone':
    case 'signed_out':
      break;
    // @ts-expect-error -- no error has this code
    case 'gnoe':
  }
  toFetchHandler(gate, {
    context: (request) => (request.url ? { id: 1 } : signedOut),
    respond(plain) {
      if (plain.ok) expectTypeOf(plain.data).toBeNumber();
      else return new Response(plain.error.code === 'signed_out' ? 'Sign in' : null);
    },
  });
});

it('types bound arguments, and a state that can be read without narrowing', async () => {
  const gate = withGate(
    { in: z.object({ id: z.int(), title: z.string() }), out: z.int() },
    () => 1,
  );
  const edit = toFormAction(gate, { bind: ['id'] });
  expectTypeOf(edit).parameters.toEqualTypeOf<[number, FormState<number>, FormData]>();
  const state = await edit(1, null, new FormData());
  expectTypeOf(state).toEqualTypeOf<NonNullable<FormState<number, string, 'id' | 'title'>>>();
  expectTypeOf(state).toExtend<FormState<number>>();
  expectTypeOf(state.data).toEqualTypeOf<number | undefined>();
  expectTypeOf(state.error?.message).toEqualTypeOf<string | undefined>();
  expectTypeOf(state.fieldErrors?.['items[0].qty']).toEqualTypeOf<string[] | undefined>();
  // @ts-expect-error -- the input has no such key
  toFormAction(gate, { bind: ['di'] });
});

it("types `onError` with the framework's arguments, and takes a logger's method", () => {
  const logError = (_entry: unknown, _message?: string) => {};
  toFetchHandler(open, { onError: logError });
  toFetchHandler(open, { onError: console.error });
  toConsumer(open, { onError: logError });
  toFetchHandler(open, { onError: (error) => expectTypeOf(error).toEqualTypeOf<GateError>() });
  toFetchHandler(open, {
    onError: (_error, request) => expectTypeOf(request).toEqualTypeOf<Request>(),
  });
  toConsumer(forUser, {
    onError: (_error, _body, user) => expectTypeOf(user).toEqualTypeOf<User>(),
  });
});

it('lets `context` return a Response only over HTTP', () => {
  const context = () => (Math.random() ? { id: 1 } : new Response());
  toFetchHandler(forUser, { context });
  // @ts-expect-error -- an action cannot send it
  toAction(forUser, { context });
});

it('gives text from toHttpResponse, unless the data is bytes', () => {
  expectTypeOf(toHttpResponse(open(1)).body).toEqualTypeOf<string | undefined>();
  expectTypeOf(toHttpResponse({} as GateResult<unknown>).body).toEqualTypeOf<string | undefined>();
  const textOf = <T>(result: GateResult<T>): string | undefined => toHttpResponse(result).body;
  expectTypeOf(textOf(open(1))).toEqualTypeOf(toHttpResponse({} as GateResult<never>).body);
  expectTypeOf(toHttpResponse({} as GateResult<Buffer>).body)
    .extract<Uint8Array>()
    .not.toBeNever();
});

it('keeps the literals in what `context` returns', () => {
  const forRole = withGate(schemas, ({ n }, _user: { role: 'admin' | 'guest' }) => n);
  toAction(forRole, { context: () => ({ role: 'admin' }) });
  toFormAction(forRole, {
    context: async (_state, form) => ({ role: form.has('a') ? 'admin' : 'guest' }),
  });
  toFetchHandler(forRole, { context: async () => ({ role: 'admin' }) });
  // @ts-expect-error -- there is no such role
  toAction(forRole, { context: () => ({ role: 'owner' }) });
});

it('allows any code if a returned error can be a plain Error', async () => {
  class Taken extends Error {
    readonly code = 'taken';
  }
  class Forbidden extends Error {
    readonly code = 'forbidden';
  }
  const context = () => (Math.random() ? { id: 1 } : new Forbidden());
  const plain = withGate(schemas, ({ n }, _user: User) => (n > 1 ? new Taken() : n || new Error()));
  expectTypeOf(await toAction(plain, { context })({ n: 1 })).toEqualTypeOf<PlainResult<number>>();
  const state = await toFormAction(plain, { context })(null, new FormData());
  expectTypeOf(state.error?.code).toEqualTypeOf<string | undefined>();

  const coded = withGate(schemas, ({ n }, _user: User) =>
    n > 1 ? new Taken() : n || new FieldError('n', ''),
  );
  type Coded = PlainResult<number, 'taken' | 'forbidden'>;
  expectTypeOf(await toAction(coded, { context })({ n: 1 })).toEqualTypeOf<Coded>();
  const maybe: Error & { code?: 'a' } = new Error();
  const optional = toAction(withGate(schemas, ({ n }) => n || maybe));
  expectTypeOf(await optional({ n: 1 })).toEqualTypeOf<PlainResult<number, 'a'>>();
  const refusing = toAction(coded, { context: () => (Math.random() ? { id: 1 } : new Error()) });
  expectTypeOf(await refusing({ n: 1 })).toEqualTypeOf<PlainResult<number>>();
});

it('makes an action only of a gate whose arguments are known, which a plain `Gate` is not', () => {
  type AnyResult = GateResult<unknown> | Promise<GateResult<unknown>>;
  const mount = (gate: Gate<unknown, AnyResult, []>) => toAction(gate);
  mount(withGate({ in: z.int(), out: z.int() }, (n) => n));
  // @ts-expect-error -- its further arguments are `never`
  const mountAny = (gate: Gate) => toAction(gate);
  expectTypeOf(mountAny).toBeFunction();
});

it('needs no `context` in a function that is generic in its request', () => {
  function route<R extends Request>(handler: (input: number, request: R) => number) {
    const gate = withGate({ in: z.int(), out: z.int() }, handler);
    return toFetchHandler(gate, { onError: (_error: unknown, request: R) => request.url });
  }
  const handle = route((input, request: Request & { id: number }) => input + request.id);
  expectTypeOf(handle).parameter(0).toEqualTypeOf<Request & { id: number }>();
});
