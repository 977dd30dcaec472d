// A sign-in check, a role check and a log around the order, as each library would have them.
import { equal } from 'node:assert';
import { call, os } from '@orpc/server';
import { initTRPC } from '@trpc/server';
import { createSafeActionClient } from 'next-safe-action';
import { createGateFactory } from 'r-gatekeeper';
import { answerOf, asyncGate } from './contenders.js';
import { atLeast, CHECK_ONLY, figure, printTable, race } from './measure.js';
import { WORKLOADS } from './workloads.js';

const [{ schemas, input: order }] = WORKLOADS.order;
const ADMIN = { user: { id: 'ada', role: 'admin' } };

let logged;
const log = (name, durationMs) => void (logged = { name, durationMs });
const handler = async (input, { user }) => (user.id ? input : undefined);

function signedIn({ user }) {
  if (!user) throw new Error('Sign in');
  return { user };
}

function assertAdmin({ user }) {
  if (user.role !== 'admin') throw new Error('Admins only');
}

async function logging({ next }) {
  const start = performance.now();
  try {
    return await next();
  } finally {
    log('order', performance.now() - start);
  }
}

/** Each takes a context, and gives a function of the input. */
const CONTENDERS = {
  factory(context) {
    const adminGate = createGateFactory()
      .onResult(({ name, durationMs }) => log(name, durationMs))
      .before(({ context, allow }) => allow(signedIn(context)))
      .before(({ context, allow }) => (assertAdmin(context), allow()));
    const gate = adminGate('order', schemas, handler);
    return (input) => gate(input, context);
  },
  oRPC(context) {
    const procedure = os
      .use(logging)
      .use(({ context, next }) => next({ context: signedIn(context) }))
      .use(({ context, next }) => (assertAdmin(context), next()))
      .input(schemas.in)
      .output(schemas.out)
      .handler(({ input, context }) => handler(input, context));
    return (input) => call(procedure, input, { context });
  },
  tRPC(context) {
    const t = initTRPC.create();
    const procedure = t.procedure
      .use(logging)
      .use(({ ctx, next }) => next({ ctx: signedIn(ctx) }))
      .use(({ ctx, next }) => (assertAdmin(ctx), next()))
      .input(schemas.in)
      .output(schemas.out)
      .mutation(({ input, ctx }) => handler(input, ctx));
    const caller = t.createCallerFactory(t.router({ procedure }))(context);
    return (input) => caller.procedure(input);
  },
  'next-safe-action': (context) =>
    createSafeActionClient({ handleServerError: ({ message }) => message })
      .use(logging)
      .use(({ next }) => next({ ctx: signedIn(context) }))
      .use(({ ctx, next }) => (assertAdmin(ctx), next()))
      .inputSchema(schemas.in)
      .outputSchema(schemas.out)
      .action(({ parsedInput, ctx }) => handler(parsedInput, ctx)),
};

// Each must really check the role, and log the refusal.
for (const [name, make] of Object.entries(CONTENDERS)) {
  logged = undefined;
  const answer = await make({ user: { id: 'bob', role: 'member' } })(order).catch((error) => error);
  equal(answer.serverError ?? (answer.error?.error ?? answer).message, 'Admins only', name);
  equal(logged.name, 'order', name);
}

const functions = { ...CONTENDERS, 'async gate, with no steps': () => asyncGate(schemas) };
const calls = Object.entries(functions).map(([name, make]) => {
  const run = make(ADMIN);
  return [name, () => run(order)];
});
const times = await race(Object.fromEntries(calls), answerOf);

if (!CHECK_ONLY) {
  const { factory, ...others } = times;
  const ratioOf = (name, time) =>
    name in CONTENDERS ? atLeast(time / factory, 5) : `${figure(time / factory)}×`;
  printTable(
    ['the order, with three steps', 'µs a call', "times the factory's"],
    [
      ['factory', figure(factory), ''],
      ...Object.entries(others).map(([name, time]) => [name, figure(time), ratioOf(name, time)]),
    ],
  );
}
