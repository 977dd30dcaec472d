import type { $ZodType } from 'zod/v4/core';
import { isFields, tagOf } from '../core/values.js';
import { defOf, type RawIssue } from '../zod/schema.js';
import type { Cause } from './causes.js';
import { declaredKeysOf } from './declared.js';
import { fieldOf, FORM_LIMITS, takesNoInput } from './field.js';
import { readNode } from './read.js';
import { createLayout, type FormLayout, type Reading } from './reading.js';
import {
  buildTree,
  DEFAULT_LIMITS,
  setText,
  setValue,
  type FormEntries,
  type FormLimits,
  type FormNode,
  type FormTree,
} from './tree.js';

export interface Decoded {
  /** The value for the schema to parse, if there are no issues. */
  value: unknown;
  issues: RawIssue[];
  causes: Cause[];
}

export interface DecodedForm extends Decoded {
  layout: FormLayout;
}

type Fields = Record<string, unknown>;

interface Extras {
  limits?: FormLimits;
  /** Route parameters. Those that the schema declares are converted, and override the fields. */
  params?: object | undefined;
  /** Values that override the fields, and are not converted. */
  bound?: Fields;
  /** Whether the fields are an adapter's query, and not a form. */
  isQuery?: boolean;
}

export function isForm(value: unknown): value is FormData | URLSearchParams {
  const tag = tagOf(value);
  return tag === 'FormData' || tag === 'URLSearchParams';
}

/** Turns a form's fields into the value that a schema expects. It validates nothing. */
export function decodeForm(
  schema: $ZodType,
  entries: FormEntries,
  extras: Extras = {},
): DecodedForm {
  return decodeTree(schema, treeOf(schema, entries, extras.limits), extras);
}

/** The first step of `decodeForm`. */
export function treeOf(
  schema: $ZodType,
  entries: FormEntries,
  limits: FormLimits = limitsOf(schema),
): FormTree {
  return buildTree(entries, wholeKeysOf(schema), limits);
}

/** The second step of `decodeForm`. */
export function decodeTree(
  schema: $ZodType,
  { root, limitIssue }: FormTree,
  { limits = limitsOf(schema), params, bound = {}, isQuery = false }: Extras,
): DecodedForm {
  const layout = createLayout({ root, limitIssue });
  if (takesNoInput(schema)) return { value: undefined, issues: [], causes: [], layout };
  if (limitIssue) return { value: undefined, issues: [limitIssue], causes: [], layout };
  for (const [key, text] of declaredParams(schema, params)) setText(root, key, text);
  for (const [key, value] of Object.entries(bound)) setValue(root, key, value);
  return { ...readRoot(schema, layout, { maxFields: limits.maxFields, isQuery }), layout };
}

/** The schema's keys that look like a path but are not one, such as `page[size]` or `hub.mode`. */
export function wholeKeysOf(schema: $ZodType): string[] {
  const keys = fieldOf(schema).types.flatMap(({ shape = {} }) => Object.keys(shape));
  return keys.filter((key) => /[.[]/.test(key));
}

/** Adds route parameters to a decoded body. They are converted like the fields of a form. */
export function withParams(schema: $ZodType, body: unknown, params: object): Decoded {
  const texts = declaredParams(schema, params);
  const canMerge = body === undefined || isFields(body);
  if (!texts.length || !canMerge) return { value: body, issues: [], causes: [] };

  const root: FormNode = {};
  // The body's own fields may say which branch of a union the parameters belong to.
  for (const key of declaredKeysOf(schema)) setValue(root, key, body?.[key]);
  for (const [key, text] of texts) setText(root, key, text);
  const { maxFields } = DEFAULT_LIMITS;
  const read = readRoot(schema, createLayout({ root }), { maxFields, isQuery: false });
  const converted = texts.map(([key]) => [key, (read.value as Fields)[key]] as const);
  return { ...read, value: { ...body, ...Object.fromEntries(converted) } };
}

function declaredParams(schema: $ZodType, params: object | undefined): [string, unknown][] {
  const entries = Object.entries(params ?? {});
  const declared = entries.length ? declaredKeysOf(schema) : [];
  return entries.filter(([key, text]) => text !== undefined && declared.includes(key));
}

function readRoot(
  schema: $ZodType,
  layout: FormLayout,
  { maxFields, isQuery }: Pick<Reading, 'maxFields' | 'isQuery'>,
): Decoded {
  const { root } = layout;
  const field = fieldOf(schema);
  const reading: Reading = {
    layout,
    path: [],
    issues: [],
    causes: [],
    filling: [],
    fields: [field],
    maxFields,
    isQuery,
    gaps: 0,
  };
  const isAbsent = !root.children && field.types.length > 0;
  const value = readNode(isAbsent ? undefined : root, field, reading);
  return { value, issues: reading.issues, causes: reading.causes };
}

/** The limits that `fromForm` was given, if it made this schema or its first step. */
export function limitsOf(schema: $ZodType): FormLimits {
  const { transform, in: start, innerType } = defOf(schema);
  const inner = start ?? innerType;
  if (inner) return limitsOf(inner);
  return (transform as { [FORM_LIMITS]?: FormLimits } | undefined)?.[FORM_LIMITS] ?? DEFAULT_LIMITS;
}
