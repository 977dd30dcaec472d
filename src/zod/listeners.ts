import { $ZodAsyncError, type $ZodType } from 'zod/v4/core';
import { isPureNode } from './purity.js';
import { defOf, WRAPPED, type Callback, type Node, type Params, type RawIssue } from './schema.js';
import { shared } from './shared.js';

type Method = (this: unknown, first: unknown, second: Params & { async?: boolean }) => unknown;

/**
 * Zod drops promises in a sync parse, in a record's key, in a union when a later branch matches,
 * and while it awaits an earlier refinement. If one rejects, Node ends the process. A listener
 * wraps a function of the user's schema, marks its promise as handled, and returns it unchanged.
 *
 * @returns false if a listener could not be added, because the schema is frozen
 */
export function addListeners(impure: Set<Node>): boolean {
  let hasAll = true;
  const listen = (owner: object, name: string, wrap: (method: Method) => Method): void => {
    const method = Reflect.get(owner, name) as Method;
    if (WRAPPED in method) return;
    // The prototype keeps what Zod reads from the original, such as whether it is `async`.
    const listener = Object.setPrototypeOf(wrap(method), method) as Callback;
    hasAll = Reflect.set(owner, name, Object.assign(listener, { [WRAPPED]: method })) && hasAll;
  };

  for (const node of impure) {
    const def = defOf(node);
    const transforms = !!def.transform && !isPureNode(node);
    if (def.check === 'custom') listen(node._zod, 'check', wrapCallback(rememberRejection));
    else if (def.check && !def.type) listen(node._zod, 'check', wrapCallback(ignore));
    if (transforms) listen(def, 'transform', wrapCallback(ignore));
    if (transforms || def.options || def.type === 'promise') listen(node._zod, 'run', wrapRun);
    for (const child of [def.keyType as $ZodType, ...(def.options ?? [])]) {
      if (impure.has(child)) listen(child._zod, 'run', wrapRun);
    }
    const item = def.element;
    if (item && (defOf(item).in ?? defOf(item).innerType)) listen(item._zod, 'run', wrapRun);
  }
  return hasAll;
}

function wrapCallback(onReject: (reason: unknown) => void): (callback: Method) => Method {
  return (callback) =>
    function (first, second) {
      // A parse that the callback starts is the user's own, not the gate's.
      const returned = asSyncGate(false, () => callback.call(this, first, second));
      if (returned instanceof Promise) returned.catch(onReject);
      return returned;
    };
}

function wrapRun(run: Method): Method {
  return function (payload, context) {
    const result = run.call(this, payload, context);
    // A failed pipe ends its array. Final issues keep the array's refinements from seeing holes.
    const { aborted, issues } = result as { aborted?: boolean; issues: RawIssue[] };
    if (aborted && context.isHuge) for (const issue of issues) issue.continue = false;
    if (!(result instanceof Promise)) return result;
    result.catch(ignore);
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

function rememberRejection(reason: unknown): void {
  if (typeof reason === 'object' && reason) shared.rejections.add(reason);
}

function ignore(): void {}
