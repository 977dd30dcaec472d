import type { RawIssue } from '../zod/schema.js';
import { splitName } from './name.js';

export type FormValue = string | File;

/** Everything that was sent under one name. `a.b=1` makes a node `a` with a child `b`. */
export interface FormNode {
  /** The whole name as it was sent, if there is a value. */
  name?: string;
  /** The last value. */
  value?: FormValue;
  /** All values, if there are several. */
  repeated?: FormValue[];
  /** Whether the name asks for a list, as `tag[]` does, even if there is only one value. */
  isList?: boolean;
  /** Why the bytes of a value could not be decoded. */
  fault?: string;
  /** The values that were sent under a name such as `items[].qty`, which has no index. */
  rowsWithoutIndex?: unknown[];
  given?: Given;
  children?: Map<string, FormNode>;
}

/** Takes the place of a value whose bytes could not be decoded. */
export class BadText {
  constructor(readonly reason: string) {}
}

/** A value that is not text, and needs no conversion. */
export class Given {
  constructor(readonly value: unknown) {}
}

type EntryValue = FormValue | BadText | Given;

export type FormEntry = readonly [name: string, value: EntryValue];

export type FormEntries = Iterable<FormEntry>;

export const DEFAULT_LIMITS = { maxFields: 10_000, maxDepth: 32 };

export type FormLimits = typeof DEFAULT_LIMITS;

/** The limits on a form. A form past a limit gets an issue that names the limit. */
export interface FormOptions {
  /** The maximum number of fields in a form. @default 10000 */
  maxFields?: number | undefined;
  /** The maximum number of levels in a field's name. `a.b[0]` has three. @default 32 */
  maxDepth?: number | undefined;
}

export interface FormTree {
  root: FormNode;
  /** If there is one, the tree has only the fields that came before it. */
  limitIssue?: RawIssue;
}

/** Arranges fields in a tree by their names. At the first field past a limit, it gives an issue. */
export function buildTree(
  entries: FormEntries,
  wholeKeys: readonly string[],
  { maxFields, maxDepth }: FormLimits,
): FormTree {
  const root: FormNode = {};
  const refuse = (message: string, path: string[] = []): FormTree => ({
    root,
    limitIssue: { code: 'custom', message, path },
  });
  let count = 0;
  for (const [name, value] of entries) {
    // React adds these to the form of a server action.
    if (name.startsWith('$ACTION_')) continue;
    count++;
    if (count > maxFields) return refuse(`Too many fields: the limit is ${maxFields}`);
    if (isUntouchedFile(value)) continue;

    const isList = name.endsWith('[]') && !wholeKeys.includes(name);
    const bare = isList ? name.slice(0, -2) : name;
    const keys = wholeKeys.includes(bare) ? [bare] : splitName(bare, maxDepth);
    if (keys.length > maxDepth) {
      return refuse(`Nested too deeply: the limit is ${maxDepth} levels`, keys.slice(0, 1));
    }
    const missingIndex = keys.indexOf('', 1);
    if (missingIndex > 0) addRowWithoutIndex(nodeAt(root, keys.slice(0, missingIndex)), value);
    else addField(nodeAt(root, keys), name, value, isList);
  }
  return { root };
}

/** The node under a path of keys. It is made if there is none. */
export function nodeAt(root: FormNode, keys: string[]): FormNode {
  let node = root;
  for (const key of keys) node = node.children?.get(key) ?? setChild(node, key);
  return node;
}

function addField(node: FormNode, name: string, value: EntryValue, isList: boolean): void {
  if (value instanceof BadText) {
    node.fault = value.reason;
  } else if (value instanceof Given) {
    give(node, value.value);
  } else {
    node.name ??= name;
    node.isList ||= isList;
    addValue(node, value);
  }
}

function addRowWithoutIndex(node: FormNode, value: EntryValue): void {
  if (value instanceof BadText) {
    node.fault = value.reason;
  } else {
    node.rowsWithoutIndex ??= [];
    node.rowsWithoutIndex.push(value instanceof Given ? value.value : value);
  }
}

function addValue(node: FormNode, value: FormValue): void {
  if (node.value !== undefined) {
    node.repeated ??= [node.value];
    node.repeated.push(value);
  }
  node.value = value;
}

/** Replaces what was sent under a name with text from the server, such as a route parameter. */
export function setText(root: FormNode, key: string, text: unknown): void {
  const texts = [text].flat();
  // The framework may have converted it already.
  if (!texts.length || !texts.every((each) => typeof each === 'string'))
    return setValue(root, key, text);
  const node = setChild(root, key);
  node.isList = Array.isArray(text);
  for (const each of texts) addValue(node, each);
}

/** Replaces what was sent under a name with a value that needs no conversion. */
export function setValue(root: FormNode, key: string, value: unknown): void {
  give(setChild(root, key), value);
}

function give(node: FormNode, value: unknown): void {
  node.given = { value };
  // Also as text, because it may be the discriminator of a union.
  if (['string', 'number', 'boolean', 'bigint'].includes(typeof value)) node.value = String(value);
}

function setChild(node: FormNode, key: string): FormNode {
  const child: FormNode = {};
  node.children ??= new Map();
  node.children.set(key, child);
  return child;
}

export function valuesOf({ value, repeated }: FormNode): FormValue[] {
  return repeated ?? (value === undefined ? [] : [value]);
}

// A browser sends an empty file input with no name. React may then name it "blob" or "undefined".
function isUntouchedFile(value: unknown): boolean {
  const { size, name } = value as File;
  return size === 0 && /^(|blob|undefined)$/.test(name);
}
