import type { $ZodType } from 'zod/v4/core';
import type { PlainIssue } from '../../errors/issues.js';
import { formatPath } from '../../errors/text.js';
import { pathOf, splitName } from '../../form/name.js';
import type { FormLayout } from '../../form/reading.js';
import { valuesOf, type FormNode } from '../../form/tree.js';
import { isOnlyBoolean, looksSecret } from './secrets.js';

/** What decides which fields are sent back to the browser. */
export interface RefillRules {
  schema: $ZodType;
  omitValues: readonly string[];
  keepValues: readonly string[];
}

/** The text that was sent, by name, without files and secrets. */
export function textOf(layout: FormLayout, rules: RefillRules): Record<string, string | string[]> {
  const values: Record<string, string | string[]> = {};
  const isOmitted = createNameTest(rules.omitValues);
  const isKept = createNameTest(rules.keepValues);
  const isSafe = (name: string, path: string[], texts: string[]): boolean =>
    !looksSecret(name) || isKept(name, path) || isOnlyBoolean(rules.schema, path, texts);

  const visit = (node: FormNode, path: string[]): void => {
    const { name } = node;
    if (isOmitted(name, path)) return;
    const texts = valuesOf(node).filter((value) => typeof value === 'string');
    if (name && name !== '__proto__' && texts.length && isSafe(name, path, texts)) {
      values[name] = isList(node, layout) ? texts : (texts.at(-1) as string);
    }
    for (const [key, child] of node.children ?? []) visit(child, [...path, key]);
  };
  for (const [key, child] of layout.root.children ?? []) visit(child, [key]);
  return values;
}

type NameTest = (name: string | undefined, path: string[]) => boolean;

/** Makes a test for whether a field is one of these. `a.b` is `a[b]`, and `a[].b` is in any row. */
function createNameTest(names: readonly string[]): NameTest {
  // `pathOf` drops a `[]`, as in `tags[]`. `splitName` gives an empty key for it.
  const patterns = names.flatMap((name) => [pathOf(name), splitName(name)]);
  const matches = (pattern: string[], path: string[]): boolean =>
    pattern.length === path.length &&
    path.every((key, at) => key === pattern[at] || (pattern[at] === '' && /^\d+$/.test(key)));
  return (name, path) =>
    (!!name && names.includes(name)) || patterns.some((pattern) => matches(pattern, path));
}

/** The name of the field that an issue belongs beside. */
export function nameOf(path: PlainIssue['path'], layout: FormLayout | undefined): string {
  return formatPath(layout ? pathAsSent(path, layout) : path);
}

function pathAsSent(path: PlainIssue['path'], layout: FormLayout): PlainIssue['path'] {
  const sent: PlainIssue['path'] = [];
  let node: FormNode | undefined = layout.root;
  for (const key of path) {
    let row: string | undefined;
    if (node && typeof key === 'number') {
      // The items of a multi-select have no names of their own.
      if (isList(node, layout) && !node.children) break;
      // Rows whose indexes had gaps were renumbered for the schema.
      row = layout.rowKeys.get(node)?.[key];
    }
    sent.push(row ? Number(row) : key);
    node = node?.children?.get(row ?? String(key));
  }
  return sent;
}

function isList(node: FormNode, { lists }: FormLayout): boolean {
  return !!node.isList || lists.has(node);
}
