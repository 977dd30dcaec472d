import type { RawIssue } from '../zod/schema.js';

export type FormValue = string | File;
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

/** All that was sent under one name. */
export interface FormNode {
  /** The name as it was sent, when there are values. */
  name?: string;
  values: FormValue[];
  children?: Map<string, FormNode>;
  /** Whether the values are a list, even if there is only one. */
  isList?: boolean;
  /** The indexes that a list's rows were sent with, in the order that they were read. */
  indexes?: string[];
}

/** Sorts fields by their names. It stops at the first that is past a limit, with an issue. */
export function buildTree(
  entries: FormEntries,
  isKey: (name: string) => boolean,
  { maxFields = 10_000, maxDepth = 32 }: FormOptions,
): { root: FormNode; refusal?: RawIssue } {
  const root: FormNode = { values: [], children: new Map() };
  const refuse = (message: string, path: string[] = []): ReturnType<typeof buildTree> => ({
    root,
    refusal: { code: 'custom', message, path },
  });
  let count = 0;
  for (const [name, value] of entries) {
    if (name.startsWith('$ACTION_')) continue;
    if (++count > maxFields) return refuse(`Too many fields: the limit is ${maxFields}`);
    if (isUntouchedFile(value)) continue;

    const isList = name.endsWith('[]') && !isKey(name);
    const bare = isList ? name.slice(0, -2) : name;
    const keys = /[.[]/.test(bare) && !isKey(bare) ? splitName(bare, maxDepth) : [bare];
    if (keys.length > maxDepth) {
      return refuse(`Nested too deeply: the limit is ${maxDepth} levels`, keys.slice(0, 1));
    }
    const gap = keys.indexOf('', 1);
    if (gap > 0) return refuse('A row of a list needs an index in its name', keys.slice(0, gap));

    let node = root;
    for (const key of keys) {
      let child = (node.children ??= new Map<string, FormNode>()).get(key);
      if (!child) node.children.set(key, (child = { values: [] }));
      node = child;
    }
    node.name ??= name;
    node.isList ||= isList;
    node.values.push(value);
  }
  return { root };
}

/** The keys in `a.b[0]`, or one more than `max` of them. A name of no such form is one key. */
export function splitName(name: string, max = Infinity): string[] {
  const segment = /\[([^\]]*)\]|(?:^(?!\.)|(?!^)\.)([^.[\]]+)/y;
  const keys: string[] = [];
  while (segment.lastIndex < name.length && keys.length <= max) {
    const match = segment.exec(name);
    if (!match) return [name];
    keys.push(match[1] ?? (match[2] as string));
  }
  return keys;
}

// A browser sends it with no name. On the way to a server action it can pick up a made-up one.
function isUntouchedFile(value: FormValue): boolean {
  return typeof value !== 'string' && !value.size && /^(|blob|undefined)$/.test(value.name);
}
