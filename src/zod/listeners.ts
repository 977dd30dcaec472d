import { $ZodAsyncError, util, type $ZodType } from 'zod/v4/core';
import { isPureNode } from './purity.js';
import { defOf, WRAPPED, type Callback, type Node } from './schema.js';
import { shared } from './shared.js';

type Method = (this: unknown, first: unknown, second: { async?: boolean }) => unknown;

/**
 * Zod drops promises in a sync parse, in a record's key, in a union when a later branch matches,
 * and while it awaits an earlier refinement. If one rejects, Node ends the process. A listener
 * wraps a function of the user's schema, marks its promise as handled, and returns it unchanged.
 *
 * @returns false if a listener could not be added, because a node is frozen or unlike Zod 4.6's
 */
export function addListeners(impure: Set<Node>): boolean {
  let hasAll = true;
  const listen = (owner: object, name: string, isRefinement = false): void => {
    const method = Reflect.get(owner, name) as Method;
    if (typeof method !== 'function') return void (hasAll = false);
    if (WRAPPED in method) return;
    const wrapper = name === 'run' ? wrapRun(method) : wrapCallback(method, isRefinement);
    // The prototype keeps what Zod reads from the original, such as whether it is `async`.
    const listener = Object.setPrototypeOf(wrapper, method) as Callback;
    hasAll = Reflect.set(owner, name, Object.assign(listener, { [WRAPPED]: method })) && hasAll;
  };

  for (const node of impure) {
    const def = defOf(node);
    const transforms = !!def.transform && !isPureNode(node);
    const isRefinement = def.check === 'custom';
    if (isRefinement || (def.check && !def.type)) listen(node._zod, 'check', isRefinement);
    if (transforms) listen(def, 'transform');
    if (transforms || def.options || def.type === 'promise') listen(node._zod, 'run');
    for (const child of [def.keyType as $ZodType, ...(def.options ?? [])]) {
      if (impure.has(child)) listen(child._zod, 'run');
    }
  }
  return hasAll;
}

function wrapCallback(callback: Method, isRefinement: boolean): Method {
  return function (first, second) {
    // A parse that the callback starts is the user's own, not the gate's.
    const returned = asSyncGate(false, () => callback.call(this, first, second));
    if (!(returned instanceof Promise)) return returned;
    returned.catch(
      (reason) => isRefinement && util.isObject(reason) && shared.rejections.add(reason),
    );
    return returned;
  };
}

function wrapRun(run: Method): Method {
  return function (payload, context) {
    const result = run.call(this, payload, context);
    if (!(result instanceof Promise)) return result;
    result.catch(() => undefined);
    // Otherwise Zod may read the promise as a result, and throw a TypeError that names no cause.
    if (shared.isSyncGateParsing && context.async === false) throw new $ZodAsyncError();
    return result;
  };
}

/** Runs an action, and tells the listeners whether a promise in it is an error. */
export function asSyncGate<T>(isSyncGate: boolean, action: () => T): T {
  const before = shared.isSyncGateParsing;
  shared.isSyncGateParsing = isSyncGate;
  try {
    return action();
  } finally {
    shared.isSyncGateParsing = before;
  }
}
