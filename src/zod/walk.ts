import type { $ZodType } from 'zod/v4/core';
import { defOf, INNER_SCHEMA_KEYS, type Def, type Node } from './schema.js';

/** The schemas and checks in a schema, each with its children. */
export type NodeList = Map<Node, Node[]>;

export type NodeTest = (node: Node) => boolean;

// A function that calls itself can make an endless schema. Real schemas are far smaller.
const MAX_DEPTH = 100;
const MAX_NODES = 10_000;

/** Lists the nodes of a schema, nearest first. It leaves out those past a limit, or unreadable. */
export function listNodes(root: $ZodType): NodeList {
  const nodes: NodeList = new Map();
  // The loop also reaches the entries that it adds.
  const depths = new Map<Node, number>([[root, 0]]);
  for (const [node, depth] of depths) {
    if (depth > MAX_DEPTH || nodes.size > MAX_NODES) break;
    const children = tryChildrenOf(node);
    if (!children) continue;
    nodes.set(node, children);
    for (const child of children) {
      if (!depths.has(child)) depths.set(child, depth + 1);
    }
  }
  return nodes;
}

/**
 * Makes a test for whether a node, or any node inside it, passes `test`. Nothing is known about a
 * node that is not in the list, so it counts as passing.
 */
export function selfOrDescendant(nodes: NodeList, test: NodeTest): NodeTest {
  const matches = new Set([...nodes.keys()].filter(test));
  const isMatch: NodeTest = (node) => matches.has(node) || !nodes.has(node);

  // Matches spread from children to parents. A recursive or shared node may need several rounds.
  const deepestFirst = [...nodes].reverse();
  let countBefore: number;
  do {
    countBefore = matches.size;
    for (const [node, children] of deepestFirst) {
      if (children.some(isMatch)) matches.add(node);
    }
  } while (matches.size > countBefore);
  return isMatch;
}

/** Whether a node is inside itself, or may be, because the list leaves it out. */
export function mayHaveCycle(nodes: NodeList, root: Node): boolean {
  const entered = new Set<Node>();
  const finished = new Set<Node>();
  const leadsBack = (node: Node): boolean => {
    if (entered.has(node)) return !finished.has(node);
    entered.add(node);
    if (nodes.get(node)?.some(leadsBack) ?? true) return true;
    finished.add(node);
    return false;
  };
  return leadsBack(root);
}

/** Makes a function that works out its answer only once for each schema. */
export function oncePerSchema<T>(describe: (schema: $ZodType) => T): (schema: $ZodType) => T {
  const answers = new WeakMap<$ZodType, T>();
  return (schema) => {
    if (!answers.has(schema)) answers.set(schema, describe(schema));
    return answers.get(schema) as T;
  };
}

function tryChildrenOf(node: Node): Node[] | undefined {
  try {
    return childrenOf(defOf(node));
  } catch {
    // A getter may refer to a schema that is not defined yet.
    return undefined;
  }
}

/** A node's inner schemas and its checks. */
export function childrenOf(def: Def): Node[] {
  return def.checks ? [...innerSchemasOf(def), ...def.checks] : innerSchemasOf(def);
}

/** The schemas directly inside a node. */
export function innerSchemasOf(def: Def): $ZodType[] {
  const { shape, getter } = def;
  if (getter) {
    // `$ZodLazy` in Zod's core/schemas.js calls the getter once, and keeps the result here.
    def._cachedInner ??= getter();
    return [def._cachedInner];
  }
  const schemas = shape ? Reflect.ownKeys(shape).map((key) => shape[key]) : [];
  for (const key of INNER_SCHEMA_KEYS) schemas.push(def[key]);
  return schemas
    .concat(def.items, def.options)
    .filter((each) => each !== undefined && each !== null);
}
