import type { $ZodType } from 'zod/v4/core';
import { defOf, PART_KEYS, type Def, type Node } from './schema.js';

type Test = (node: Node) => boolean;

// A function that calls itself can make an endless schema. Real schemas are far smaller.
const MAX_DEPTH = 100;
const MAX_NODES = 10_000;

/** The schemas and checks in a schema, nearest first, each with its children. */
export function listNodes(root: $ZodType): Map<Node, Node[]> {
  const nodes = new Map<Node, Node[]>();
  const depths = new Map<Node, number>([[root, 0]]);
  for (const [node, depth] of depths) {
    if (depth > MAX_DEPTH || nodes.size > MAX_NODES) break;
    try {
      const children = childrenOf(defOf(node));
      nodes.set(node, children);
      for (const child of children) if (!depths.has(child)) depths.set(child, depth + 1);
    } catch {
      // A getter may refer to a schema that is not defined yet.
    }
  }
  return nodes;
}

/** Extends a test to a node's descendants: one match is enough. An unlisted node always matches. */
export function holding(nodes: Map<Node, Node[]>, test: Test): Test {
  const without = new Set([...nodes.keys()].reverse().filter((node) => !test(node)));
  for (let size = -1; size !== without.size;) {
    size = without.size;
    for (const node of without) {
      if (!nodes.get(node)?.every((child) => without.has(child))) without.delete(node);
    }
  }
  return (node) => !without.has(node);
}

export function childrenOf(def: Def): Node[] {
  return def.checks ? [...partsOf(def), ...def.checks] : partsOf(def);
}

/** The schemas directly inside a node. */
export function partsOf(def: Def): $ZodType[] {
  const { shape, getter } = def;
  // Zod calls a lazy node's getter once, and keeps the result here.
  if (getter) return [(def._cachedInner ??= getter())];
  const parts = shape ? Reflect.ownKeys(shape).map((key) => shape[key]) : [];
  for (const key of PART_KEYS) parts.push(def[key]);
  return parts.concat(def.items, def.options).filter((part) => part !== undefined && part !== null);
}
