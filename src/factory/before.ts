import { isThenable } from '../core/promises.js';
import { isError } from '../core/values.js';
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
  if ('ok' in added && added.ok === false && 'error' in added) {
    return failWithMistake('`allow` was given a failed result: use `passOn`', call);
  }
  // `allow({ user })`, where the function that finds the user has returned its refusal.
  const cause: unknown = Object.values(added).find(isError);
  if (!cause) return undefined;
  return failWithMistake('`allow` was given an Error: to refuse, return it', call, { cause });
}

function refusalFor(answer: unknown, misuse: Failure | undefined, call: CallState): Failure {
  const refusal = isError(answer)
    ? failWithReturned(answer, call)
    : failWithMistake('a `before` step must return `allow()` or an Error', call);
  return misuse ?? refusal;
}
