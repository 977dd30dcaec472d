import type { RawIssue } from '../zod/schema.js';
import { splitName } from './name.js';
import { addChild, createNode, findChild, type FormNode, type FormValue } from './node.js';

/** Stands in for the value of a field whose bytes could not be decoded. */
export class BadText {
  constructor(readonly reason: string) {}
}

export type FormEntries = Iterable<readonly [string, FormValue | BadText]>;

export const MAX_FIELDS = 10_000;

/** The limits on a form. One that is past either gets an issue that names it. */
export interface FormOptions {
  /**
   * The most fields that a form may have.
   * @default 10000
   */
  maxFields?: number;
  /**
   * The most levels that a field's name may have.
   * @default 32
   */
  maxDepth?: number;
}

/** Sorts fields by their names. It stops at the first that is past a limit, with an issue. */
export function buildTree(
  entries: FormEntries,
  wholeKeys: readonly string[],
  { maxFields = MAX_FIELDS, maxDepth = 32 }: FormOptions,
): { root: FormNode; refusal?: RawIssue } {
  const root = createNode('');
  const refuse = (message: string, path: string[] = []): ReturnType<typeof buildTree> => ({
    root,
    refusal: { code: 'custom', message, path },
  });
  let count = 0;
  for (const [name, value] of entries) {
    if (name.startsWith('$ACTION_')) continue;
    if (++count > maxFields) return refuse(`Too many fields: the limit is ${maxFields}`);
    if (!(value instanceof BadText) && isUntouchedFile(value)) continue;

    const isList = name.endsWith('[]') && !wholeKeys.includes(name);
    const bare = isList ? name.slice(0, -2) : name;
    const keys = wholeKeys.includes(bare) ? [bare] : splitName(bare, maxDepth);
    if (keys.length > maxDepth) {
      return refuse(`Nested too deeply: the limit is ${maxDepth} levels`, keys.slice(0, 1));
    }
    const gap = keys.indexOf('', 1);
    if (gap > 0) keys.length = gap;

    let node = root;
    for (const key of keys) node = findChild(node, key) ?? addChild(node, key);
    if (gap > 0) {
      node.fault = 'A row of a list needs an index in its name';
    } else if (value instanceof BadText) {
      node.fault = value.reason;
    } else {
      node.name ??= name;
      node.isList ||= isList;
      addValue(node, value);
    }
  }
  return { root };
}

function addValue(node: FormNode, value: FormValue): void {
  if (node.value !== undefined) (node.repeated ??= [node.value]).push(value);
  node.value = value;
}

/** Puts a route's parameter in place of what was sent under its name. */
export function setText(root: FormNode, key: string, text: unknown): void {
  const texts = [text].flat();
  // The framework may have converted it already.
  if (!texts.length || !texts.every((each) => typeof each === 'string'))
    return setValue(root, key, text);
  const node = clearChild(root, key);
  node.isList = Array.isArray(text);
  for (const each of texts) addValue(node, each);
}

/** Puts a value that needs no reading in place of what was sent under its name. */
export function setValue(root: FormNode, key: string, value: unknown): void {
  const node = clearChild(root, key);
  node.given = { value };
  // As text too, since it may be the tag that picks a union's branch.
  if (['string', 'number', 'boolean', 'bigint'].includes(typeof value)) node.value = String(value);
}

function clearChild(root: FormNode, key: string): FormNode {
  const node = findChild(root, key) ?? addChild(root, key);
  return Object.assign(node, createNode(key), { previousSibling: node.previousSibling });
}

// A browser sends it with no name. On the way to a server action it can pick up a made-up one.
function isUntouchedFile(value: FormValue): boolean {
  return typeof value !== 'string' && !value.size && /^(|blob|undefined)$/.test(value.name);
}
