import type { $ZodType } from 'zod/v4/core';
import type { PlainIssue } from '../../errors/issues.js';
import { formatPath } from '../../errors/text.js';
import { typesAt } from '../../form/declared.js';
import { fieldOf, isCheckbox, isList, type FieldType } from '../../form/field.js';
import { pathOf, splitName } from '../../form/name.js';
import { pickObject } from '../../form/pick-object.js';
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
      values[name] = isListNode(node, layout) ? texts : (texts.at(-1) as string);
    }
    for (const [key, child] of node.children ?? []) visit(child, [...path, key]);
  };
  for (const [key, child] of layout.root.children ?? []) visit(child, [key]);

  // Without these, `values.done ?? saved.done` would tick a box again that the user has unticked.
  for (const [key, empty] of emptyFieldsOf(layout, rules.schema)) {
    if (!isOmitted(key, [key]) && isSafe(key, [key], [])) values[key] = empty;
  }
  return values;
}

/** The top-level checkboxes and lists for which the form sent nothing, each with its empty value. */
function emptyFieldsOf({ root, isComplete }: FormLayout, schema: $ZodType): [string, '' | []][] {
  if (!isComplete) return [];
  const shape = pickObject(root, typesAt(schema, []))?.shape ?? {};
  const fields: [string, '' | []][] = [];
  for (const [key, field] of Object.entries(shape)) {
    if (root.children?.has(key)) continue;
    const types = typesAt(field, []);
    if (types.some(isCheckbox)) fields.push([key, '']);
    else if (types.some((type) => isList(type) && !holdsFiles(type))) fields.push([key, []]);
  }
  return fields;
}

function holdsFiles({ element, valueType }: FieldType): boolean {
  return fieldOf(element ?? valueType).types.some(({ type }) => type === 'file');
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
      if (isListNode(node, layout) && !node.children) break;
      // Rows whose indexes had gaps were renumbered for the schema.
      row = layout.rowKeys.get(node)?.[key];
    }
    sent.push(row ? Number(row) : key);
    node = node?.children?.get(row ?? String(key));
  }
  return sent;
}

function isListNode(node: FormNode, { lists }: FormLayout): boolean {
  return !!node.isList || lists.has(node);
}
