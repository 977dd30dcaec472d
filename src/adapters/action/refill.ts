import type { PlainIssue } from '../../errors/issues.js';
import { formatPath } from '../../errors/text.js';
import { pathOf } from '../../form/name.js';
import type { FormLayout } from '../../form/reading.js';
import { valuesOf, type FormNode } from '../../form/tree.js';

// A name looks secret if its letters contain one of these, ignoring case and separators.
const SECRET_PARTS = [
  /pass(word|wd|phrase|code)|pwd/,
  /secret(?!ar)/,
  /token/,
  /(api|private|access)key/,
  /creditcard|cardnumber|securitycode/,
];
// These are common inside other words, so they count only as whole words.
const SECRET_WORDS = ['pass', 'pw', 'pin', 'otp', 'totp', 'cvv', 'cvc', 'ssn'];

/** The text that was sent, by name, without files and secrets. */
export function textOf(
  layout: FormLayout,
  omit: readonly string[],
): Record<string, string | string[]> {
  const values: Record<string, string | string[]> = {};
  const omitted = omit.map(pathOf);
  const isOmitted = (path: string[]): boolean =>
    omitted.some((keys) => keys.length === path.length && keys.every((key, i) => key === path[i]));

  const visit = (node: FormNode, path: string[]): void => {
    const { name } = node;
    if (isOmitted(path) || (name && omit.includes(name))) return;
    const texts = valuesOf(node).filter((value) => typeof value === 'string');
    if (name && name !== '__proto__' && texts.length && !looksSecret(name)) {
      values[name] = isList(node, layout) ? texts : (texts.at(-1) as string);
    }
    for (const [key, child] of node.children ?? []) visit(child, [...path, key]);
  };
  for (const [key, child] of layout.root.children ?? []) visit(child, [key]);
  return values;
}

function looksSecret(name: string): boolean {
  const spaced = name.replace(/([a-z])([A-Z])/g, '$1 $2');
  const words = spaced.toLowerCase().split(/[^a-z]+/);
  const letters = words.join('');
  if (SECRET_PARTS.some((part) => part.test(letters))) return true;
  return words.some((word) => SECRET_WORDS.includes(word));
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
