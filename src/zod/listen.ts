import { $ZodAsyncError, type $ZodType } from 'zod/v4/core';
import { isPureNode } from './purity.js';
import { defOf, type Callback, type Node } from './schema.js';
import { listNodes, nodesWhere } from './walk.js';

const heard = new WeakSet<Node>();
const heardRuns = new WeakSet<Node>();

// Not among the parse's params, because Zod is a third slower when it is given any.
let isSyncGateParsing = false;

/** Makes a parser a sync gate's, in which a promise is an error as soon as it shows. */
export function forSyncGate<Parser extends Callback>(parse: Parser): Parser {
  return ((value: never, more: never) => runAs(true, parse, undefined, value, more)) as Parser;
}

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
  const hearRun = (node: $ZodType): void => {
    if (pure.has(node) || heardRuns.has(node)) return;
    heardRuns.add(node);
    listenToRun(node);
  };

  for (const node of nodes.keys()) {
    if (pure.has(node) || heard.has(node)) continue;
    heard.add(node);
    const def = defOf(node);
    if (def.check === 'custom') listenToCallback(node._zod, 'check', onRefinementRejects);
    else if (def.check && !def.type) listenToCallback(node._zod, 'check', ignore);
    const transforms = !!def.transform && !isPureNode(node);
    if (transforms) listenToCallback(def, 'transform', ignore);
    if (transforms || def.options || def.type === 'promise') hearRun(node as $ZodType);
    if (def.keyType) hearRun(def.keyType);
    def.options?.forEach(hearRun);
  }
}

function listenToCallback(owner: object, name: string, onReject: (reason: unknown) => void): void {
  const methods = owner as Record<string, Callback>;
  const callback = methods[name] as Callback;
  function heardCallback(this: unknown, first: never, second: never): unknown {
    const returned = runAs(false, callback, this, first, second);
    if (returned instanceof Promise) returned.catch(onReject);
    return returned;
  }
  // So that it still looks async, if it was, to Zod's compiler.
  methods[name] = Object.setPrototypeOf(heardCallback, callback) as Callback;
}

function listenToRun({ _zod: internals }: $ZodType): void {
  const run = internals.run.bind(internals);
  const original = (internals as { run: object }).run;
  internals.run = (payload, context) => {
    const result = run(payload, context);
    if (!(result instanceof Promise)) return result;
    result.catch(ignore);
    // Left alone, Zod may read the promise as a result, and throw a TypeError that names no cause.
    if (isSyncGateParsing && context.async === false) throw new $ZodAsyncError();
    return result;
  };
  // Zod keeps notes of its own on a compiled schema's `run`.
  Object.assign((internals as { run: object }).run, original);
}

// A parse that a callback starts is the user's own, even inside a gate's.
function runAs(
  isSyncGate: boolean,
  action: Callback,
  self: unknown,
  first: unknown,
  second: unknown,
): unknown {
  const before = isSyncGateParsing;
  isSyncGateParsing = isSyncGate;
  try {
    return action.call(self, first as never, second as never);
  } finally {
    isSyncGateParsing = before;
  }
}

function ignore(): void {}
