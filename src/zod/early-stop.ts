import type { $ZodType } from 'zod/v4/core';
import { classOf, isBuiltIn, isPureNode } from './purity.js';
import { defOf, type Node } from './schema.js';
import { holding, listNodes } from './walk.js';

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
  // A pipe, even inside wrappers such as `.optional()`. The search ends at an object or list.
  const isEnd = (node: Node): boolean => CONTAINER.test(defOf(node).type) || !!defOf(node).keyType;
  const wrappers = new Map([...nodes].map(([node, parts]) => [node, isEnd(node) ? [] : parts]));
  const isPipe = holding(wrappers, (node) => defOf(node).type === 'pipe');
  // A failed pipe leaves holes in its list, and Zod does not skip the steps that read that list.
  const hasHoles = holding(nodes, (node) => {
    const { element, rest, items = [] } = defOf(node);
    return element ? isPipe(element) : !!rest && items.some(isPipe);
  });
  const canTell = (node: Node): boolean => {
    const {
      type,
      when,
      checks = [],
      options = [node],
      discriminator,
      unionFallback,
      in: start,
    } = defOf(node);
    // A class that is not Zod's own may do anything with the parts of a value.
    const isUnknown = type && !/string|number|custom/.test(type) && !classOf(node);
    if (isUnknown || (when && !isBuiltIn(when))) return true;
    if (!hasContainer(node)) return false;
    const recovers = discriminator ? unionFallback : RECOVERS_FROM_FAILURE.test(type);
    // A union is judged by its branches, because Zod stops each of them separately.
    if (recovers && options.some((part) => hasContainer(part) && hasCallback(part))) return true;
    const readsValue = /success|intersection/.test(type) || !checks.every(isPureNode);
    return readsValue ? hasHoles(schema) : !!start && hasHoles(start);
  };
  return answers.set(schema, !holding(nodes, canTell)(schema)).get(schema) as boolean;
}
