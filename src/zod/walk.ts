import type { $ZodType } from 'zod/v4/core';
import { CHILD_KEYS } from './copy.js';
import { defOf, type Def } from './schema.js';

// A schema made by a function that calls itself has no end. Real ones are far shallower.
const MAX_DEPTH = 100;

/** Whether every node of a schema passes a test. False when they cannot all be reached. */
export function everyNode(root: $ZodType, test: (node: $ZodType, def: Def) => boolean): boolean {
  const seen = new Set<$ZodType>();
  const visit = (node: $ZodType, depth: number): boolean => {
    if (seen.has(node)) return true;
    seen.add(node);
    const def = defOf(node);
    return (
      depth < MAX_DEPTH &&
      test(node, def) &&
      childrenOf(def).every((child) => visit(child, depth + 1))
    );
  };
  try {
    return visit(root, 0);
  } catch {
    // A getter may name a schema that is not defined yet.
    return false;
  }
}

function childrenOf(def: Def): $ZodType[] {
  const { shape = {}, keyType, getter } = def;
  return [
    ...Reflect.ownKeys(shape).map((key) => shape[key]),
    ...CHILD_KEYS.map((key) => def[key]),
    keyType,
    getter?.(),
  ].flatMap((child) => child ?? []);
}
