import type { $ZodType } from 'zod/v4/core';
import { classOf, isBuiltIn, isPureNode } from './purity.js';
import { defOf, type Node } from './schema.js';
import { holding, listNodes, partsOf } from './walk.js';

const CONTAINER = /object|array|tuple|map|set/;
const RECOVERS_FROM_FAILURE = /union|catch|success|intersection|prefault/;

const answers = new WeakMap<$ZodType, boolean>();

/** Whether Zod may leave an object or list at its first failure, because no callback can tell. */
export function canStopEarly(schema: $ZodType): boolean {
  if (answers.has(schema)) return answers.get(schema) as boolean;
  const nodes = listNodes(schema);
  const hasContainer = holding(nodes, (node) => CONTAINER.test(defOf(node).type));
  // The transform of `fromForm` is pure, but in an async parse it gives a promise too.
  const hasCallback = holding(nodes, (node) => !isPureNode(node) || classOf(node) === 'Transform');
  // A failed pipe leaves holes in its list, and Zod does not skip the steps that read that list.
  const hasHoles = holding(nodes, (node) => {
    const { element, rest, items = [] } = defOf(node);
    return element ? isPipe(element) : !!rest && items.some((item) => isPipe(item));
  });
  const canTell = (node: Node): boolean => {
    const { type, when, checks = [], discriminator, unionFallback, in: start } = defOf(node);
    // A class that is not Zod's own may do anything with the parts of a value.
    const isUnknown = type && !/string|number|custom/.test(type) && !classOf(node);
    if (isUnknown || (when && !isBuiltIn(when))) return true;
    if (!hasContainer(node)) return false;
    const recovers = discriminator ? unionFallback : RECOVERS_FROM_FAILURE.test(type);
    if (recovers && hasCallback(node)) return true;
    const readsValue = /success|intersection/.test(type) || !checks.every(isPureNode);
    return readsValue ? hasHoles(schema) : !!start && hasHoles(start);
  };
  return answers.set(schema, !holding(nodes, canTell)(schema)).get(schema) as boolean;
}

/** Whether a schema is a pipe, even inside wrappers such as `.optional()`. */
function isPipe(schema: $ZodType, seen = new Set<$ZodType>()): boolean {
  const def = defOf(schema);
  if (CONTAINER.test(def.type) || seen.has(schema)) return false;
  return def.type === 'pipe' || partsOf(def).some((part) => isPipe(part, seen.add(schema)));
}
