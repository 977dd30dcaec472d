import type { RawIssue } from '../zod/schema.js';
import { splitName } from './name.js';
import { addChild, createNode, findChild, type FormNode, type FormValue } from './node.js';

export type FormEntries = Iterable<readonly [string, FormValue]>;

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
  { maxFields = 10_000, maxDepth = 32 }: FormOptions,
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
    if (isUntouchedFile(value)) continue;

    const isList = name.endsWith('[]') && !wholeKeys.includes(name);
    const bare = isList ? name.slice(0, -2) : name;
    const keys = wholeKeys.includes(bare) ? [bare] : splitName(bare, maxDepth);
    if (keys.length > maxDepth) {
      return refuse(`Nested too deeply: the limit is ${maxDepth} levels`, keys.slice(0, 1));
    }
    const gap = keys.indexOf('', 1);
    if (gap > 0) return refuse('A row of a list needs an index in its name', keys.slice(0, gap));

    let node = root;
    for (const key of keys) node = findChild(node, key) ?? addChild(node, key);
    node.name ??= name;
    node.isList ||= isList;
    if (node.value !== undefined) (node.repeated ??= [node.value]).push(value);
    node.value = value;
  }
  return { root };
}

// A browser sends it with no name. On the way to a server action it can pick up a made-up one.
function isUntouchedFile(value: FormValue): boolean {
  return typeof value !== 'string' && !value.size && /^(|blob|undefined)$/.test(value.name);
}
