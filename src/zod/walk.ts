import type { $ZodType } from 'zod/v4/core';
import { defOf, type Def, type Node } from './schema.js';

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

/** The nodes that pass a test together with all their descendants. An unlisted node fails. */
export function nodesWhere(nodes: Map<Node, Node[]>, test: (node: Node) => boolean): Set<Node> {
  const passing = new Set([...nodes.keys()].reverse().filter(test));
  for (let size = -1; size !== passing.size;) {
    size = passing.size;
    for (const node of passing) {
      if (!nodes.get(node)?.every((child) => passing.has(child))) passing.delete(node);
    }
  }
  return passing;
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
  parts.push(def.element, def.rest, def.keyType, def.valueType, def.catchall, def.innerType);
  parts.push(def.in, def.out, def.left, def.right, def.schema);
  return parts.concat(def.items, def.options).filter((part) => part !== undefined && part !== null);
}
