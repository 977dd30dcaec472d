import { call, os } from '@orpc/server';
import { initTRPC } from '@trpc/server';
import { createSafeActionClient } from 'next-safe-action';
import { withGate, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { handler } from './workloads.js';

// Each takes a pair of schemas and gives a function of the input. `answerOf` reads any result.

const fail = (kind, error) => ({ ok: false, error: { kind, error } });
const thrown = (error) => ({ thrown: error });

export const handWritten = (schemas) => (input) => {
  const parsed = schemas.in.safeParse(input);
  if (!parsed.success) return fail('input', parsed.error);
  const checked = schemas.out.safeParse(handler(parsed.data));
  return checked.success ? { ok: true, data: checked.data } : fail('output', checked.error);
};

const asyncHandler = async (input) => handler(input);

export const handWrittenAsync = (schemas) => async (input) => {
  const parsed = await schemas.in.safeParseAsync(input);
  if (!parsed.success) return fail('input', parsed.error);
  const checked = await schemas.out.safeParseAsync(await asyncHandler(parsed.data));
  return checked.success ? { ok: true, data: checked.data } : fail('output', checked.error);
};

export const gate = (schemas, options) => withGate(schemas, handler, options);
export const asyncGate = (schemas, options) => withGateAsync(schemas, asyncHandler, options);

export function zodFunction(schemas) {
  const implemented = z.function({ input: [schemas.in], output: schemas.out }).implement(handler);
  return (input) => {
    try {
      return implemented(input);
    } catch (error) {
      return thrown(error);
    }
  };
}

export const ASYNC_PEERS = {
  'z.function async'(schemas) {
    const implemented = z
      .function({ input: [schemas.in], output: schemas.out })
      .implementAsync(asyncHandler);
    return (input) => implemented(input).catch(thrown);
  },
  tRPC(schemas) {
    const t = initTRPC.create();
    const order = t.procedure
      .input(schemas.in)
      .output(schemas.out)
      .mutation(({ input }) => asyncHandler(input));
    const caller = t.createCallerFactory(t.router({ order }))({});
    return (input) => caller.order(input).catch(thrown);
  },
  oRPC(schemas) {
    const order = os
      .input(schemas.in)
      .output(schemas.out)
      .handler(({ input }) => asyncHandler(input));
    return (input) => call(order, input).catch(thrown);
  },
  'next-safe-action': (schemas) =>
    createSafeActionClient()
      .inputSchema(schemas.in)
      .outputSchema(schemas.out)
      .action(({ parsedInput }) => asyncHandler(parsedInput)),
};

/** The data of a success, or the messages of a failure, in whatever shape they came. */
export function answerOf(result) {
  const error = result.thrown?.cause ?? result.thrown ?? result.error?.error;
  if (error) return error.issues.map(({ message }) => message);
  const messagesIn = (tree) =>
    Object.entries(tree).flatMap(([key, value]) => (key === '_errors' ? value : messagesIn(value)));
  return result.validationErrors ? messagesIn(result.validationErrors) : (result.data ?? result);
}
