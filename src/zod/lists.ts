import type { $ZodType } from 'zod/v4/core';
import { canStopEarly, isUnknownClass } from './early-stop.js';
import { impureNodesOf, mayRunUserCode } from './purity.js';
import { defOf, type Node } from './schema.js';
import {
  listNodes,
  mayHaveCycle,
  oncePerSchema,
  selfOrDescendant,
  type NodeList,
  type NodeTest,
} from './walk.js';

// Finds where a schema takes any number of parts, and so lets a sender choose the number of issues.
// Here a list is an array, a set, a map, a record, or the rest of a tuple or of an object.

export interface Lists {
  /** Whether a node of the schema is a list, or has one inside it. */
  hasList: NodeTest;
  isRecursive: boolean;
  /** Whether a callback's result is piped into a list, as when a text is split into rows. */
  makesListOfText: boolean;
}

/** The lists that neither the pre-check nor an early stop can cut short, and that have no `.max()`. */
export interface UnprotectedLists {
  /** Whether one of them takes its items from the keys of an object, as a record does. */
  hasRecord: boolean;
  /** The keys of the schema's objects, which are not the keys of a record. */
  declaredKeys: Set<string>;
}

const UPPER_BOUNDS = new Set(['max_length', 'length_equals', 'max_size', 'size_equals']);

/** An object with one of these for its other keys gets at most one issue for all of them. */
const UNCHECKED_CATCHALLS = new Set(['never', 'unknown', 'any']);

export const listsOf = /* @__PURE__ */ oncePerSchema((schema): Lists => {
  const nodes = listNodes(schema);
  const hasList = selfOrDescendant(nodes, (node) => isList(node) || isUnknownClass(node));
  const impure = impureNodesOf(schema);
  const isPipeIntoList = (node: Node): boolean => {
    const end = endAfter(node, (start) => impure.has(start));
    return !!end && hasList(end);
  };
  return {
    hasList,
    isRecursive: mayHaveCycle(nodes, schema),
    makesListOfText: [...nodes.keys()].some(isPipeIntoList),
  };
});

/** Gives `undefined` if the schema has no such list. */
export const unprotectedListsOf = /* @__PURE__ */ oncePerSchema(
  (schema): UnprotectedLists | undefined => {
    const nodes = listNodes(schema);
    const impure = impureNodesOf(schema);
    const escapes = listsPastBothShortcuts(nodes);
    const canBeCutShort = (list: Node): boolean =>
      canStopEarly(schema) &&
      !itemSchemasOf(list).some((item) => impure.has(item)) &&
      !escapes.has(list);
    const lists = [...nodes.keys()].filter(
      (node) => isList(node) && !hasUpperBound(node) && !canBeCutShort(node),
    );
    if (!lists.length) return undefined;
    const hasRecord = lists.some(isRecord);
    return { hasRecord, declaredKeys: declaredKeysIn(nodes) };
  },
);

/**
 * The pre-check cannot look behind a callback, a piped default or a `.catch()`. Zod stops early only
 * at a wrong type, so it does not stop for a failed check or an unknown key, and never in a record.
 */
function listsPastBothShortcuts(nodes: NodeList): Set<Node> {
  const hasUserCode = selfOrDescendant(nodes, mayRunUserCode);
  const hasUnseenEnd = selfOrDescendant(nodes, (node) => !!endAfter(node, hasUserCode));
  const unseenChildOf = (node: Node): $ZodType | undefined =>
    defOf(node).type === 'catch' ? defOf(node).innerType : endAfter(node, hasUserCode);
  // The loop also reaches the nodes that it adds.
  const unseen = new Set<Node>([...nodes.keys()].flatMap((node) => unseenChildOf(node) ?? []));
  for (const node of unseen) {
    for (const child of nodes.get(node) ?? []) unseen.add(child);
  }

  const mayGoOn = selfOrDescendant(nodes, (node) => {
    const { check, catchall, keyType } = defOf(node);
    return !!(check ?? catchall ?? keyType);
  });
  const isUnseen = (list: Node): boolean =>
    unseen.has(list) || itemSchemasOf(list).some(hasUnseenEnd);
  const goesOn = (list: Node): boolean => isRecord(list) || itemSchemasOf(list).some(mayGoOn);
  return new Set([...nodes.keys()].filter((node) => isUnseen(node) && goesOn(node)));
}

/** The end of a pipe, if it gets its value from a codec's function, or from a start that passes `test`. */
function endAfter(node: Node, test: NodeTest): $ZodType | undefined {
  const { in: start, out: end, transform } = defOf(node);
  return start && (transform || test(start)) ? end : undefined;
}

function isRecord(list: Node): boolean {
  return ['record', 'object'].includes(defOf(list).type) && isList(list);
}

export function isList(node: Node): boolean {
  return itemSchemasOf(node).length > 0;
}

/** The schemas that parse each item of a list. There are none for any other node. */
function itemSchemasOf(node: Node): $ZodType[] {
  const { type, element, rest, keyType, valueType, catchall, partial } = defOf(node);
  if (catchall) return UNCHECKED_CATCHALLS.has(defOf(catchall).type) ? [] : [catchall];
  const hasFixedKeys = type === 'record' && !!keyType?._zod.values && !partial;
  return hasFixedKeys ? [] : [element, rest, keyType, valueType].flatMap((item) => item ?? []);
}

function hasUpperBound(list: Node): boolean {
  const { checks = [] } = defOf(list);
  return checks.some((check) => UPPER_BOUNDS.has(defOf(check).check ?? ''));
}

function declaredKeysIn(nodes: NodeList): Set<string> {
  return new Set([...nodes.keys()].flatMap((node) => Object.keys(defOf(node).shape ?? {})));
}
