// The end-to-end tests also compile this file against the packed library, with other versions of
// TypeScript and with declarations on. The exports are there for those declarations.
import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';
import { toAction, toFormAction } from '../../src/adapters/action/index.js';
import { toFetchHandler, toNodeHandler } from '../../src/adapters/http/index.js';
import { toAmqpHandler, toBullProcessor, toConsumer } from '../../src/adapters/queue/index.js';
import {
  createGateFactory,
  FieldError,
  formatGateError,
  passOn,
  unwrap,
  type Allowed,
  type Gate,
  type GateResult,
} from '../../src/index.js';

export interface User {
  name: string;
  role: 'admin' | 'member';
}
export type Context = { user: User | undefined };

export class ApiError extends Error {
  readonly code = 'api';
}
export class SignedOut extends Error {
  readonly code = 'signed_out';
}
export class Taken extends Error {
  readonly code = 'taken';
}

declare function findUser(): Promise<User | undefined>;
declare const channel: { ack(): void; nack(): void };
const context = async () => ({ user: await findUser() });
const Id = z.object({ id: z.int() });
const Void = { in: z.void(), out: z.void() };

export const publicGate = createGateFactory<Context>().expose(ApiError, FieldError);
export const appGate = publicGate.before(({ context: { user }, allow }) =>
  user ? allow({ user }) : new SignedOut(),
);
export const withRole = (...roles: User['role'][]) =>
  appGate.before(({ context, allow }) =>
    roles.includes(context.user.role) ? allow() : new ApiError(),
  );
export const withField = <Value>(value: Value) => appGate.before(({ allow }) => allow({ value }));
export const loose = createGateFactory().before(async ({ allow }) => allow({ id: Number(1) }));
export const sharedStep = ({ allow }: Parameters<Parameters<typeof appGate.before>[0]>[0]) =>
  allow({ isShared: true });

export const emptyList = appGate('a', { in: Id, out: z.array(z.string()) }, async () => []);
export const tuple = appGate(
  'b',
  { in: Id, out: z.tuple([z.int(), z.string()]) },
  async ({ id }, { user }) => [id, user.name],
);
export const literal = appGate('c', { in: z.void(), out: z.enum(['a', 'b']) }, async () => 'a');
export const syncLiteral = appGate('d', { in: z.void(), out: z.enum(['a', 'b']) }, () => 'a');
export const nested = appGate(
  'e',
  { in: Id, out: z.object({ tags: z.array(z.string()), kind: z.literal('a') }) },
  async () => ({ tags: [], kind: 'a' }),
);
export const nothing = withRole('admin')('f', { in: Id, out: z.void() }, async ({ id }) => {
  if (id) return new Taken();
});
export const open = loose('g', { in: Id, out: z.int() }, (_input, { id }) => id);
export const action = toAction(nothing, { context });
export const form = toFormAction(nothing, { context, bind: ['id'] });

it('types the input, the context and the result of a gate', async () => {
  expectTypeOf(tuple).parameter(0).toEqualTypeOf<{ id: number }>();
  expectTypeOf(tuple).parameter(1).toEqualTypeOf<Context & { then?: never }>();
  expectTypeOf(unwrap(await tuple({ id: 1 }, await context()))).toEqualTypeOf<[number, string]>();
  expectTypeOf(tuple.name).toBeString();
  expectTypeOf(tuple).toExtend<Gate>();
  // @ts-expect-error -- the context is missing
  await tuple({ id: 1 });
  // @ts-expect-error -- the context lacks its `await`
  await tuple({ id: 1 }, context());
  // @ts-expect-error -- the output is not a number
  appGate('a', { in: Id, out: z.int() }, async () => 'one');
  // @ts-expect-error -- a stranger has no name
  publicGate('a', { in: Id, out: z.string() }, (_id, { user }) => user.name);
  // @ts-expect-error -- the name is missing
  appGate(Void, () => {});
});

it('makes `Allowed` branded and invariant', () => {
  expectTypeOf<object>().not.toExtend<Allowed<object>>();
  expectTypeOf<Allowed<{ a: 1 }>>().not.toExtend<Allowed<object>>();
  expectTypeOf<Allowed<object>>().not.toExtend<Allowed<{ a: 1 }>>();
});

it('does not give a branch with a bare `allow()` the fields of another branch', () => {
  const factory = publicGate.before(({ context: { user }, allow }) =>
    user ? allow({ user }) : allow(),
  );
  factory('a', Void, (_input, context) => {
    expectTypeOf(context.user).toEqualTypeOf<User | undefined>();
  });
  appGate.before(async ({ rawInput, allow }) => {
    if (rawInput) return allow({ workspace: 1 });
    return allow();
    // @ts-expect-error -- only one branch has a workspace
  })('a', Void, (_input, context) => void context.workspace);
});

it("infers a step's whole result, merges each member of a union apart, and keeps literals", () => {
  const factory = appGate.before(({ rawInput, allow }) => {
    if (rawInput === 1) return allow({ kind: 'key', scopes: ['read'] as string[] });
    if (rawInput === 2) return new Taken();
    return findUser().then((owner) => (owner ? allow({ kind: 'team', owner }) : new ApiError()));
  });
  factory.before(({ allow }) => allow({ last: true }))('a', Void, (_input, context) => {
    expectTypeOf(context).toEqualTypeOf<
      | { user: User; kind: 'key'; scopes: string[]; last: true }
      | { user: User; kind: 'team'; owner: User; last: true }
    >();
  });
});

it('replaces the type of a field, unless the new field is optional', () => {
  const maybe: { user?: string } = {};
  appGate.before(({ allow }) => allow({ user: String(1) }))('a', Void, (_input, { user }) => {
    expectTypeOf(user).toBeString();
  });
  appGate.before(({ allow }) => allow(maybe))('a', Void, (_input, { user }) => {
    expectTypeOf(user).toEqualTypeOf<User | string | undefined>();
  });
  withField(new Date())(
    'a',
    Void,
    (_input, { value }) => void expectTypeOf(value).toEqualTypeOf<Date>(),
  );
  appGate.before(() => new Taken())('a', Void, (_input, { user }) => void user.name);
});

it('refuses a step that does not return `allow()` or an Error', () => {
  // @ts-expect-error -- it returns nothing
  appGate.before(() => {});
  // @ts-expect-error -- it returns the context
  appGate.before(({ context }) => context);
  // @ts-expect-error -- it returns a boolean
  appGate.before(async ({ context }) => context.user.role === 'admin');
  // @ts-expect-error -- it returns a Response
  appGate.before(() => new Response());
  // @ts-expect-error -- one branch returns nothing
  appGate.before(({ rawInput, allow }) => (rawInput ? allow() : undefined));
  // @ts-expect-error -- `allow` is given a promise
  appGate.before(({ allow }) => allow(context()));
  // @ts-expect-error -- `allow` is given undefined
  appGate.before(async ({ allow }) => allow(await findUser()));
  // @ts-expect-error -- there are two steps
  appGate.before(sharedStep, sharedStep);
  // @ts-expect-error -- the factory has no `onError`
  createGateFactory({ onError() {} });
  // @ts-expect-error -- this is not a class of errors
  appGate.expose(Date);
});

it("has the handler's, the steps' and the exposed errors in its result", async () => {
  type Errors = Taken | SignedOut | ApiError | FieldError;
  expectTypeOf(nothing).returns.resolves.toEqualTypeOf<GateResult<void, Errors>>();
  const result = await action({ id: 1 });
  if (result.ok) return;
  expectTypeOf<typeof result.error.code>().toEqualTypeOf<
    'api' | 'signed_out' | 'taken' | undefined
  >();
});

it('takes any context, or none, if it has no type argument', () => {
  expectTypeOf(open).parameters.toEqualTypeOf<[input: { id: number }, context?: unknown]>();
  appGate('a', { in: Id, out: z.int() }, async (input, context) => {
    const result = await open(input, context);
    unwrap(await tuple(input, { ...context, user: undefined }));
    unwrap(await tuple(input, context));
    return result.ok ? result.data : passOn(result);
  });
  // @ts-expect-error -- no step has added a user
  loose('a', Void, (_input, context) => void context.user);
  toAction(open);
  toFormAction(open);
  toFetchHandler(open);
  toNodeHandler(open, { status: 201 });
  toBullProcessor(open);
  toAmqpHandler(channel, open);
  void toConsumer(open)('');
});

it('needs a `context` with all its fields in each adapter', () => {
  const unawaited = { context: () => ({ user: findUser() }) };
  toFetchHandler(literal, { context });
  toNodeHandler(literal, { context });
  toBullProcessor(literal, { context });
  toAmqpHandler(channel, literal, { context });
  toConsumer(literal, { context });
  void toConsumer(literal)('', { user: undefined });
  // @ts-expect-error -- no context
  toAction(literal);
  // @ts-expect-error -- no context
  toFormAction(literal);
  // @ts-expect-error -- no context
  toFetchHandler(literal);
  // @ts-expect-error -- no context
  toNodeHandler(literal, { status: 201 });
  // @ts-expect-error -- no context
  toBullProcessor(literal);
  // @ts-expect-error -- no context
  toAmqpHandler(channel, literal);
  // @ts-expect-error -- no context
  void toConsumer(literal)('');
  // @ts-expect-error -- the user lacks its `await`
  toAction(literal, unawaited);
  // @ts-expect-error -- the user lacks its `await`
  toFetchHandler(literal, unawaited);
  // @ts-expect-error -- the user lacks its `await`
  toNodeHandler(literal, unawaited);
  // @ts-expect-error -- the user lacks its `await`
  toBullProcessor(literal, unawaited);
  // @ts-expect-error -- this is the user, not the context
  toAction(literal, { context: findUser });
});

it('gives a listener a partial context and read-only types, with no `any`', () => {
  appGate.onResult(({ context, result, serverError, durationMs }) => {
    expectTypeOf(context).toEqualTypeOf<{ readonly user?: User }>();
    expectTypeOf(serverError).toEqualTypeOf<Error | undefined>();
    expectTypeOf(durationMs).toBeNumber();
    if (result.ok) return expectTypeOf(result.data).toBeUnknown();
    // @ts-expect-error -- the result is read-only
    result.error.error = new Error();
    return formatGateError(result.error);
  });
  appGate.before(({ rawInput, allow }) => (expectTypeOf(rawInput).toBeUnknown(), allow()));
  appGate.around(({ context, run }) => {
    expectTypeOf(context).toEqualTypeOf<{ user: User }>();
    expectTypeOf(run).toEqualTypeOf<() => Promise<void>>();
  });
});
