import { splitName, type FormNode } from '../../form/tree.js';
import type { PlainIssue } from '../../issues.js';
import { formatPath } from '../../text.js';

const SECRET_PART =
  /pass(word|wd|phrase|code)|pwd|secret(?!ar)|token|(api|private|access)key|creditcard|cardnumber|securitycode/;
const SECRET_WORD = /(^|_)(pass|pw|pin|t?otp|cv[vc]|ssn)(_|$)/;

/** The text that was sent, by name, without files and secrets. */
export function valuesOf(
  root: FormNode,
  omit: readonly string[],
): Record<string, string | string[]> {
  const values: Record<string, string | string[]> = {};
  const omitted = omit.map((name) => splitName(name).filter(Boolean));
  const isOmitted = (path: string[]): boolean =>
    omitted.some(
      (keys) => keys.length === path.length && keys.every((key, at) => key === path[at]),
    );

  const visit = ({ name, values: sent, isList, children }: FormNode, path: string[]): void => {
    if (isOmitted(path) || (name && omit.includes(name))) return;
    const texts = sent.filter((value) => typeof value === 'string');
    if (name && name !== '__proto__' && texts.length && !looksSecret(name)) {
      values[name] = isList ? texts : (texts.at(-1) as string);
    }
    children?.forEach((child, key) => visit(child, [...path, key]));
  };
  root.children?.forEach((child, key) => visit(child, [key]));
  return values;
}

function looksSecret(name: string): boolean {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z]+/g, '_');
  return SECRET_PART.test(words.replaceAll('_', '')) || SECRET_WORD.test(words);
}

/** The name of the field that an issue belongs beside. */
export function nameOf(path: PlainIssue['path'], root: FormNode | undefined): string {
  const sent: PlainIssue['path'] = [];
  let node = root;
  for (let key of path) {
    if (typeof key === 'number') {
      // The items of a multi-select have no names of their own.
      if (node?.values.length && node.isList) break;
      // Rows whose indexes had gaps were renumbered for the schema.
      key = Number(node?.indexes?.[key] ?? key);
    }
    sent.push(key);
    node = node?.children?.get(String(key));
  }
  return formatPath(sent);
}
