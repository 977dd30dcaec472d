import { fireAndForget, isThenable } from '../core/promises.js';
import { isError, isFailedResult, tryCall } from '../core/values.js';
import type { Failure } from '../gate.js';
import { failWithMistake, failWithReturned, failWithThrown, type CallState } from './call.js';
import type { BeforeStep } from './chain.js';
import { copyIfPlain } from './context.js';

/** What `allow` returns. It has a class, so that no data can be taken for it. */
class Permission {
  constructor(readonly added: object | undefined) {}
}

/** Runs a `before` step. Unless the step allows the call, it gives the failure that ends it. */
export async function runBefore(step: BeforeStep, call: CallState): Promise<Failure | undefined> {
  let misuse: Failure | undefined;
  // It notes a mistake instead of throwing, because the step might catch the exception.
  const allow = (...args: unknown[]): Permission | undefined => {
    if (!args.length) return new Permission(undefined);
    const added = copyIfPlain(args[0]);
    misuse ??= findMisuse(added, call);
    return misuse ? undefined : new Permission(added);
  };

  let answer: unknown;
  try {
    const { name, context, rawInput } = call;
    answer = step({ name, context, rawInput, allow: allow as never });
    if (isThenable(answer)) answer = await answer;
  } catch (thrown) {
    return failWithThrown(thrown, call);
  }

  if (!(answer instanceof Permission)) return refusalFor(answer, misuse, call);
  if (misuse) return misuse;
  if (answer.added) call.context = { ...call.context, ...answer.added };
  return undefined;
}

function findMisuse(added: object | undefined, call: CallState): Failure | undefined {
  if (!added) {
    return failWithMistake('`allow` takes a plain object, such as `{ user }`, or nothing', call);
  }
  // `allow(await otherGate(…))`, where that gate has refused.
  if (isFailedResult(added)) {
    return failWithMistake('`allow` was given a failed result: use `passOn`', call);
  }
  const fields = Object.entries<unknown>(added as Record<string, unknown>);
  // Every field is looked at, because each promise among them needs a handler.
  return fields.map(([key, field]) => findMisusedField(key, field, call)).find(Boolean);
}

/** As in `allow({ user })`, where `user` is a refusal or may become one. */
function findMisusedField(key: string, field: unknown, call: CallState): Failure | undefined {
  if (isError(field)) {
    return failWithMistake('`allow` was given an Error: to refuse, return it', call, {
      cause: field,
    });
  }
  // A proxy, such as one for validated settings, may throw for a key that it lacks.
  if (tryCall(() => isThenable(field))) {
    // It must not also reject unhandled. Another thenable, such as a query, would run if it were awaited.
    if (field instanceof Promise) fireAndForget(() => field);
    const cure = 'await it, or wrap it in a function';
    return failWithMistake(`\`allow\` was given a promise as \`${key}\`: ${cure}`, call);
  }
  if (!tryCall(() => isFailedResult(field))) return undefined;
  const cure = 'await it and check `ok`, or wrap it in a function';
  return failWithMistake(`\`allow\` was given a failed result as \`${key}\`: ${cure}`, call);
}

function refusalFor(answer: unknown, misuse: Failure | undefined, call: CallState): Failure {
  const refusal = isError(answer)
    ? failWithReturned(answer, call)
    : failWithMistake('a `before` step must return `allow()` or an Error', call);
  return misuse ?? refusal;
}
