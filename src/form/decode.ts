import type { $ZodType } from 'zod/v4/core';
import { defOf, type RawIssue } from '../zod/schema.js';
import { fieldOf, FORM_OPTIONS } from './field.js';
import type { FormNode } from './node.js';
import { readNode, type Reading } from './read.js';
import { buildTree, type FormEntries, type FormOptions } from './tree.js';

export interface DecodedForm {
  /** What the schema is to parse, if there are no issues. */
  value: unknown;
  issues: RawIssue[];
  root: FormNode;
}

export function isForm(value: unknown): value is FormData | URLSearchParams {
  // By its tag, because frameworks bring classes of their own.
  const tag = (value as { [Symbol.toStringTag]?: unknown } | undefined)?.[Symbol.toStringTag];
  return tag === 'FormData' || tag === 'URLSearchParams';
}

/** Turns a form's fields into the value that a schema expects. It validates nothing. */
export function decodeForm(
  schema: $ZodType,
  entries: FormEntries,
  options: FormOptions = optionsOf(schema),
): DecodedForm {
  const field = fieldOf(schema);
  // A schema may have a key such as 'page[size]' or 'hub.mode', which is then not a path.
  const wholeKeys = field.types
    .flatMap(({ shape = {} }) => Object.keys(shape))
    .filter((key) => /[.[]/.test(key));
  const { root, refusal } = buildTree(entries, wholeKeys, options);
  if (refusal) return { value: undefined, issues: [refusal], root };

  const reading: Reading = { path: [], issues: [], filling: new Set() };
  const isAbsent = !root.childCount && field.types.length > 0;
  const value = readNode(isAbsent ? undefined : root, field, reading);
  return { value, issues: reading.issues, root };
}

/** The options that `fromForm` was given, if it made this schema or the start of it. */
function optionsOf(schema: $ZodType): FormOptions {
  const { transform, in: start, innerType } = defOf(schema);
  const inner = start ?? innerType;
  if (inner) return optionsOf(inner);
  return (transform as { [FORM_OPTIONS]?: FormOptions } | undefined)?.[FORM_OPTIONS] ?? {};
}
