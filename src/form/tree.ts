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
  /** Whether the values are a list, even if there is only one. */
  isList?: boolean;
  /** Why the bytes of a value could not be decoded. */
  fault?: string;
  /** The values that were sent under a name such as `items[].qty`, which has no index. */
  rowsWithoutIndex?: unknown[];
  given?: Given;
  children?: Map<string, FormNode>;
  /** The keys of a list's children, in the order that the schema gets them. */
  rowKeys?: string[];
}

/** Takes the place of a value whose bytes could not be decoded. */
export class BadText {
  constructor(readonly reason: string) {}
}

/** A value that is not text, and needs no conversion. */
export class Given {
  constructor(readonly value: unknown) {}
}

export type FormEntries = Iterable<readonly [string, FormValue | BadText | Given]>;

export const DEFAULT_LIMITS = { maxFields: 10_000, maxDepth: 32 };

export type FormLimits = typeof DEFAULT_LIMITS;

/** The limits on a form. A form past a limit gets an issue that names the limit. */
export interface FormOptions {
  /** The maximum number of fields in a form. @default 10000 */
  maxFields?: number | undefined;
  /** The maximum number of levels in a field's name. `a.b[0]` has three. @default 32 */
  maxDepth?: number | undefined;
}

/** Arranges fields in a tree by their names. At the first field past a limit, it gives an issue. */
export function buildTree(
  entries: FormEntries,
  wholeKeys: readonly string[],
  { maxFields, maxDepth }: FormLimits,
): { root: FormNode; limitIssue?: RawIssue } {
  const root: FormNode = {};
  const refuse = (message: string, path: string[] = []): ReturnType<typeof buildTree> => ({
    root,
    limitIssue: { code: 'custom', message, path },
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
    if (gap > 0) keys.length = gap;

    let node = root;
    for (const key of keys) node = node.children?.get(key) ?? setChild(node, key);
    if (value instanceof BadText) {
      node.fault = value.reason;
    } else if (gap > 0) {
      node.rowsWithoutIndex ??= [];
      node.rowsWithoutIndex.push(value instanceof Given ? value.value : value);
    } else if (value instanceof Given) {
      give(node, value.value);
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

/** Replaces what was sent under a name with a route parameter. */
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
  (node.children ??= new Map()).set(key, child);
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
