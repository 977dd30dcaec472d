import type { GateSchemaType } from '../../core/types.js';
import { declaredKeysOf, typesAt } from '../../form/declared.js';
import { decodeTree, treeOf, type Decoded } from '../../form/decode.js';
import { isBlank } from '../../form/text.js';
import { valuesOf, type FormNode } from '../../form/tree.js';
import { BadInput } from '../shared/bad-input.js';
import { parseQuery } from './form-body.js';
import { applyServerTexts, type QuerySource } from './server-texts.js';

/** A field of a query that the schema declares. */
interface DeclaredField {
  /** The first key of `path`. */
  key: string;
  path: string[];
  node: FormNode;
}

/** Decodes the query of a request whose input it is. */
export function decodeQuery(
  schema: GateSchemaType,
  request: QuerySource & { method: string },
  params: object | undefined,
): Decoded {
  const tree = treeOf(schema, parseQuery(request.url));
  applyServerTexts(tree.root, request, schema);
  if (request.method === 'DELETE') assertNoBlank(schema, tree.root, params);
  return decodeTree(schema, tree, { params, isQuery: true });
}

/** A blank filter would be left out, and the handler would then delete everything. */
function assertNoBlank(schema: GateSchemaType, root: FormNode, params: object | undefined): void {
  for (const { key, path, node } of declaredFieldsIn(root, schema)) {
    if (valuesOf(node).some(isBlank) && !isFilledIn(valueAt(params, [key]))) {
      throw badField(path, "Must not be blank in a DELETE's query");
    }
  }
}

/** `params` may return the query itself, so a list or an object in it may still hold the blank. */
function isFilledIn(param: unknown): boolean {
  return param !== undefined && typeof param !== 'object' && !isBlank(param);
}

/** For a request whose input is its body. Refuses a field that was sent only in the query. */
export function assertNothingOnlyInQuery(
  schema: GateSchemaType,
  url: string,
  { body, params }: { body: unknown; params: object | undefined },
): void {
  if (!url.includes('?')) return;
  const { root } = treeOf(schema, parseQuery(url));
  for (const { key, path } of declaredFieldsIn(root, schema)) {
    if (valueAt(body, path) === undefined && valueAt(params, [key]) === undefined) {
      throw badField(path, 'Send this field in the body, not in the query');
    }
  }
}

function declaredFieldsIn(root: FormNode, schema: GateSchemaType): DeclaredField[] {
  const fields: DeclaredField[] = [];
  const visit = ({ key, path, node }: DeclaredField): void => {
    if (!typesAt(schema, path).length) return;
    if (node.value !== undefined || !node.children) fields.push({ key, path, node });
    for (const [innerKey, child] of node.children ?? []) {
      visit({ key, path: [...path, innerKey], node: child });
    }
  };
  for (const key of new Set(declaredKeysOf(schema))) {
    const node = root.children?.get(key);
    if (node) visit({ key, path: [key], node });
  }
  return fields;
}

function valueAt(start: unknown, path: string[]): unknown {
  let value = start;
  for (const key of path) {
    if (typeof value !== 'object' || !value || !Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

function badField(path: string[], message: string): BadInput {
  return new BadInput(message, { issues: [{ code: 'custom', message, path }] });
}
