import { $ZodAsyncError, type $ZodType } from 'zod/v4/core';
import { isPureNode } from './purity.js';
import { defOf, type Callback, type Node } from './schema.js';
import { listNodes, nodesWhere } from './walk.js';

/** Among a parse's params, says that a sync gate is parsing, which has no use for a promise. */
export const SYNC_GATE: unique symbol = Symbol('sync gate');

type Listener = (promise: Promise<unknown>, context: unknown) => void;

const heard = new WeakSet<Node>();
const heardRuns = new WeakSet<Node>();

/**
 * Keeps the promises that Zod drops from ending the process when they reject. It drops them in a
 * sync parse, in a record's key, and in a union when a later branch matches. It awaits a value's
 * async refinements in turn, so that the second may reject while nothing listens.
 *
 * The listeners go on the user's own nodes, and hand back exactly what they got.
 */
export function listen(schema: $ZodType, onRefinementRejects: (reason: unknown) => void): void {
  const nodes = listNodes(schema);
  const pure = nodesWhere(nodes, isPureNode);
  const listenToRun = (node: $ZodType): void => {
    if (pure.has(node) || heardRuns.has(node)) return;
    heardRuns.add(node);
    tap(node._zod, 'run', afterRun);
  };

  for (const node of nodes.keys()) {
    if (pure.has(node) || heard.has(node)) continue;
    heard.add(node);
    const def = defOf(node);
    if (def.check && (def.check === 'custom' || !def.type)) {
      const onReject = def.check === 'custom' ? onRefinementRejects : ignore;
      tap(node._zod, 'check', (promise) => void promise.catch(onReject));
    }
    const transforms = !!def.transform && !isPureNode(node);
    if (transforms) tap(def, 'transform', (promise) => void promise.catch(ignore));
    if (transforms || def.options || def.type === 'promise') listenToRun(node as $ZodType);
    if (def.keyType) listenToRun(def.keyType);
    def.options?.forEach(listenToRun);
  }
}

function afterRun(promise: Promise<unknown>, context: unknown): void {
  promise.catch(ignore);
  // Left alone, Zod may read the promise as a result, and fail with a TypeError that names no cause.
  if ((context as { [SYNC_GATE]?: true } | undefined)?.[SYNC_GATE]) throw new $ZodAsyncError();
}

function tap(owner: object, name: string, listener: Listener): void {
  const methods = owner as Record<string, Callback>;
  const callback = methods[name] as Callback;
  function tapped(this: unknown, ...args: never[]): unknown {
    const returned = callback.apply(this, args);
    if (returned instanceof Promise) listener(returned, args[1]);
    return returned;
  }
  // So that it still looks async, if it was, to Zod's compiler.
  methods[name] = Object.setPrototypeOf(tapped, callback) as Callback;
}

function ignore(): void {}
