import type { GateSchemaType } from '../../core/types.js';
import { isFields } from '../../core/values.js';
import { typesAt } from '../../form/declared.js';
import { limitsOf, treeOf } from '../../form/decode.js';
import { isCheckbox, type FieldType } from '../../form/field.js';
import { nodeAt, setText, valuesOf, type FormNode } from '../../form/tree.js';
import { parseQuery } from './form-body.js';

// Middleware may put a value in `request.query`, such as the tenant, and it must beat the client's.
// But the rest of `request.query` is less exact than the URL: `qs` cuts a list at 1,000 items, and
// sanitizers drop keys. So only a text that the URL does not have is taken from it.

export interface QuerySource {
  url: string;
  /** The URL before middleware rewrote it. Express 4 makes `request.query` from that one. */
  originalUrl?: string | undefined;
  /** Gives the framework's `request.query`. */
  parsedQuery?: () => unknown;
}

/** A declared field of `request.query` that holds a text or a list of texts. */
interface ParsedField {
  path: string[];
  value: string | string[];
  types: FieldType[];
}

const STRAY_PERCENT_SIGN = /%(?![\da-f]{2})/i;

/** Replaces each field of a URL's query for which the server has set a text. */
export function applyServerTexts(
  root: FormNode,
  { url, originalUrl = url, parsedQuery }: QuerySource,
  schema: GateSchemaType,
): void {
  const fields = findDifferences(parsedQuery?.(), root, [], schema);
  if (!fields.length) return;
  const original = originalUrl === url ? root : treeOf(schema, parseQuery(originalUrl)).root;
  for (const field of fields) {
    if (wasSentIn(root, field) || wasSentIn(original, field)) continue;
    const parent = nodeAt(root, field.path.slice(0, -1));
    setText(parent, field.path.at(-1) as string, field.value);
  }
}

/** The declared fields of a parsed object, except those that plainly equal the URL's. */
function findDifferences(
  parsed: unknown,
  sent: FormNode | undefined,
  above: string[],
  schema: GateSchemaType,
): ParsedField[] {
  if (!isFields(parsed) || above.length >= limitsOf(schema).maxDepth) return [];
  const fields: ParsedField[] = [];
  for (const [key, value] of Object.entries(parsed)) {
    const node = sent?.children?.get(key);
    if (isUnchanged(value, node) || !isDeclared(key, typesAt(schema, above))) continue;
    const path = [...above, key];
    if (isTextOrTexts(value)) fields.push({ path, value, types: typesAt(schema, path) });
    else fields.push(...findDifferences(value, node, path, schema));
  }
  return fields;
}

function isUnchanged(value: unknown, node: FormNode | undefined): boolean {
  if (!Array.isArray(value)) return value === node?.value;
  const sent = node ? valuesOf(node) : [];
  return value.length === sent.length && value.every((item, index) => item === sent[index]);
}

function isDeclared(key: string, objects: FieldType[]): boolean {
  return objects.some(({ shape = {} }) => Object.hasOwn(shape, key));
}

function isTextOrTexts(value: unknown): value is string | string[] {
  return [value].flat().every((item) => typeof item === 'string');
}

/** Whether a URL has each of a field's texts, under that field's name. */
function wasSentIn(root: FormNode, { path, value, types }: ParsedField): boolean {
  let node: FormNode | undefined = root;
  for (const key of path) node = node?.children?.get(key);
  // `qs` makes one list of `a=1`, `a[]=1` and `a[0]=1`.
  const nodes = node ? [node, ...(node.children?.values() ?? [])] : [];
  // A parser makes some text of invalid bytes. The field is refused for them instead.
  if (nodes.some(({ fault }) => fault)) return true;
  // Only the last value of a boolean is read, so an earlier one does not count.
  const sent = new Set<unknown>(types.some(isCheckbox) ? [node?.value] : nodes.flatMap(valuesOf));
  return [value].flat().every((text) => sent.has(text) || sent.has(finishDecoding(text)));
}

/** `qs` and Fastify's parser leave all of a value's escapes as they are, if one `%` is malformed. */
function finishDecoding(text: string): unknown {
  if (!STRAY_PERCENT_SIGN.test(text) || /[&#+]/.test(text)) return text;
  const [field] = parseQuery(`?text=${text}`);
  return field?.[1];
}
