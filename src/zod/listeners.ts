import { $ZodAsyncError, util } from 'zod/v4/core';
import { isPureNode } from './purity.js';
import { defOf, WRAPPED, type Node } from './schema.js';
import { globalState } from './global-state.js';

// Zod sometimes drops the promise of an async callback. If that promise rejects, Node ends the
// process. In Zod's core/schemas.js, this happens in:
// - `runChecks`, in a sync parse, and while it awaits an earlier refinement that then rejects;
// - `$ZodUnion`, when a later branch passes without waiting;
// - `$ZodRecord`, for a key.
// A listener wraps a function of the user's schema, marks its promise as handled, and returns that
// promise unchanged. Since listeners see every promise, they also do two smaller jobs:
// - In a sync gate, they throw Zod's own error for a promise, so that the message names the cause.
// - They note what a refinement has rejected with, so that the parser does not blame the data.

type Method = (this: unknown, first: unknown, second: { async?: boolean }) => unknown;

/** A function that may return a promise: `owner[name]`. */
interface Target {
  owner: object;
  name: 'check' | 'transform' | 'run';
  isRefinement?: boolean;
}

/**
 * @param impure the nodes that have a callback, or that contain one
 * @returns false if a listener could not be added, because a node is frozen or unlike Zod 4.6's
 */
export function addListeners(impure: ReadonlySet<Node>): boolean {
  const targets = [...impure].flatMap((node) => [
    ...ownTargetsOf(node),
    ...childTargetsOf(node, impure),
  ]);
  // Every target is tried, even after one has failed.
  const results = targets.map(listen);
  return results.every(Boolean);
}

function ownTargetsOf(node: Node): Target[] {
  const def = defOf(node);
  const isRefinement = def.check === 'custom';
  const isCheckOnly = !!def.check && !def.type;
  const hasTransform = !!def.transform && !isPureNode(node);

  const targets: Target[] = [];
  if (isRefinement || isCheckOnly) targets.push({ owner: node._zod, name: 'check', isRefinement });
  if (hasTransform) targets.push({ owner: def, name: 'transform' });
  // These make a promise of their own, on top of the callback's.
  if (hasTransform || def.options || def.type === 'promise') {
    targets.push({ owner: node._zod, name: 'run' });
  }
  return targets;
}

/** The children whose promise Zod may drop: a record's key, and the branches of a union. */
function childTargetsOf(node: Node, impure: ReadonlySet<Node>): Target[] {
  const { keyType, options = [] } = defOf(node);
  const children = keyType ? [keyType, ...options] : options;
  return children
    .filter((child) => impure.has(child))
    .map((child) => ({ owner: child._zod, name: 'run' }));
}

/** Puts a listener on a target, unless it has one. Returns whether it has one now. */
function listen({ owner, name, isRefinement = false }: Target): boolean {
  const method = Reflect.get(owner, name) as Method;
  if (typeof method !== 'function') return false;
  if (WRAPPED in method) return true;
  const listener = name === 'run' ? wrapRun(method) : wrapCallback(method, isRefinement);
  // The prototype keeps what Zod reads from the original, such as whether it is `async`.
  Object.setPrototypeOf(listener, method);
  Object.assign(listener, { [WRAPPED]: method });
  return Reflect.set(owner, name, listener);
}

function wrapCallback(callback: Method, isRefinement: boolean): Method {
  return function (first, second) {
    // A parse that the callback starts is the user's own, not the gate's.
    const returned = asSyncGate(false, () => callback.call(this, first, second));
    if (!(returned instanceof Promise)) return returned;
    returned.catch((reason: unknown) => {
      if (isRefinement && util.isObject(reason)) globalState.rejections.add(reason);
    });
    return returned;
  };
}

function wrapRun(run: Method): Method {
  return function (payload, context) {
    const result = run.call(this, payload, context);
    if (!(result instanceof Promise)) return result;
    result.catch(() => undefined);
    // Otherwise Zod may read the promise as a result, and throw a TypeError that names no cause.
    if (globalState.isSyncGateParsing && context.async === false) throw new $ZodAsyncError();
    return result;
  };
}

/** Runs an action, and tells the listeners whether a promise in it is an error. */
export function asSyncGate<T>(isSyncGate: boolean, action: () => T): T {
  const before = globalState.isSyncGateParsing;
  globalState.isSyncGateParsing = isSyncGate;
  try {
    return action();
  } finally {
    globalState.isSyncGateParsing = before;
  }
}
