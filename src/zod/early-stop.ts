import type { $ZodType } from 'zod/v4/core';
import { classOf, isBuiltIn, isPureNode } from './purity.js';
import { defOf, type Node } from './schema.js';
import {
  listNodes,
  oncePerSchema,
  selfOrDescendant,
  type NodeList,
  type NodeTest,
} from './walk.js';

// With the internal flag `abortEarly`, Zod leaves an object or list at its first child of a wrong
// type (see `$ZodArray` and `$ZodObject` in core/schemas.js). That saves collecting the issues of
// every row. It is safe only if nothing else in the schema can notice that children were skipped.

/** The kinds of schema that obey `abortEarly`. A record does not. */
const CONTAINERS = new Set(['object', 'array', 'tuple', 'map', 'set']);

/**
 * The kinds of schema that may go on, or pass, although something inside them has failed. A
 * `prefault` is one because Zod's `handleOptionalResult` drops the issues of its value.
 */
const RECOVERING = new Set(['union', 'catch', 'success', 'intersection', 'prefault']);

/** The kinds of schema that never look inside a value with Zod's containers, even as subclasses. */
const SCALARS = new Set(['string', 'number', 'custom']);

/** What each node has in it, itself included. */
interface Contents {
  hasContainer: NodeTest;
  hasCallback: NodeTest;
  hasListWithHoles: NodeTest;
}

/** Whether Zod may leave an object or list at its first failure, because no callback can tell. */
export const canStopEarly = /* @__PURE__ */ oncePerSchema(decide);

function decide(schema: $ZodType): boolean {
  const nodes = listNodes(schema);
  const contents = contentsOf(nodes);
  const wouldNotice: NodeTest = (node) =>
    isUnknownClass(node) ||
    runsAfterFailure(node) ||
    recoversFromSkippedCallback(node, contents) ||
    mayReadHoles(node, schema, contents);
  return !selfOrDescendant(nodes, wouldNotice)(schema);
}

/** A class that is not Zod's own may do anything with the parts of a value. */
export function isUnknownClass(node: Node): boolean {
  const { type } = defOf(node);
  return !!type && !SCALARS.has(type) && classOf(node) === undefined;
}

/** Zod's `runChecks` runs a check with a `when` even after a failure, on a half-parsed value. */
function runsAfterFailure(node: Node): boolean {
  const { when } = defOf(node);
  return !!when && !isBuiltIn(when);
}

/**
 * If a failure does not end the parse, a skipped callback can change its outcome. For example,
 * Zod's `$ZodUnion` prefers a branch that passes without waiting, and skipping an async callback
 * makes a branch such a one: `z.union([z.array(item.refine(asyncCheck)), other])`.
 */
function recoversFromSkippedCallback(node: Node, contents: Contents): boolean {
  const { type, options, discriminator, unionFallback } = defOf(node);
  // A discriminated union parses only one branch, unless it falls back to trying all.
  const recovers = discriminator ? unionFallback : RECOVERING.has(type);
  if (!recovers) return false;
  // Zod stops each branch of a union separately.
  const parts: Node[] = options ?? [node];
  return parts.some((part) => contents.hasContainer(part) && contents.hasCallback(part));
}

/**
 * When an item fails in a pipe, Zod's `handlePipeResult` marks only that item as aborted. The list
 * stops there and has holes, but the steps after it may still run, and would read those holes.
 * An example is `z.array(z.string().pipe(z.email())).refine(hasNoDuplicates)`.
 */
function mayReadHoles(node: Node, root: $ZodType, contents: Contents): boolean {
  if (!contents.hasContainer(node)) return false;
  const { type, checks = [], in: pipeStart } = defOf(node);
  const readsValue = type === 'success' || type === 'intersection' || !checks.every(isPureNode);
  // To be safe, a list anywhere in the schema counts.
  if (readsValue) return contents.hasListWithHoles(root);
  return !!pipeStart && contents.hasListWithHoles(pipeStart);
}

function contentsOf(nodes: NodeList): Contents {
  const isPipe: NodeTest = (node) => defOf(node).type === 'pipe';
  const isOrWrapsPipe = selfOrDescendant(cutAtContainers(nodes), isPipe);
  const mayGetHoles: NodeTest = (node) => {
    const { element, rest, items = [] } = defOf(node);
    if (element) return isOrWrapsPipe(element);
    // A tuple parses all its fixed items. If one of them has failed, it skips the rest.
    return !!rest && items.some(isOrWrapsPipe);
  };
  // The transform of `fromForm` is pure, but in an async parse it gives a promise too.
  const mayGivePromise: NodeTest = (node) => !isPureNode(node) || classOf(node) === 'Transform';
  return {
    hasContainer: selfOrDescendant(nodes, isContainer),
    hasCallback: selfOrDescendant(nodes, mayGivePromise),
    hasListWithHoles: selfOrDescendant(nodes, mayGetHoles),
  };
}

/** Empties each container and record, so that a search goes only through wrappers and unions. */
function cutAtContainers(nodes: NodeList): NodeList {
  const emptied: NodeList = new Map();
  for (const [node, children] of nodes) {
    emptied.set(node, isContainer(node) || defOf(node).keyType ? [] : children);
  }
  return emptied;
}

function isContainer(node: Node): boolean {
  return CONTAINERS.has(defOf(node).type);
}
