import { isList, takesFields, type Field, type FieldType } from './field.js';
import { refuse, type Reading } from './reading.js';
import { valuesOf, type FormNode } from './tree.js';

// A field that cannot be read usually gets an issue before the schema runs. Under `.catch()`, the
// schema gets what was sent instead, so that Zod refuses it and uses the fallback. That is done only
// if Zod is certain to refuse it: otherwise the handler would get a value that nobody meant.
//
// So a field is still refused if it is untyped, such as `z.any()` or a preprocess, or if `z.coerce`
// would misread it: `0x10` as a number, `03/01/2026` as a date, or anything as a boolean or a string.
// It is also refused in a union whose branches could take the same object or list, and in an
// intersection whose sides may share a key. `z.discriminatedUnion` and `.extend()` avoid those two.

/** For text that `z.coerce` does not get, because it may misread it. */
export function refuseText(message: string, text: string, field: Field, reading: Reading): unknown {
  return mayUseFallback(reading) && !mayAccept(field, text) ? text : refuse(message, reading);
}

/** For a name whose values or nested fields do not have the shape that the schema expects. */
export function refuseNode(
  message: string,
  node: FormNode,
  field: Field,
  reading: Reading,
): unknown {
  if (!mayUseFallback(reading)) return refuse(message, reading);
  const list = listSentAs(node);
  if (!mayAccept(field, list)) return list;
  // The schema takes a list, but not the fields that were sent inside this name.
  const hasFields = !!node.children || !!node.rowsWithoutIndex;
  const fields = fieldsSentIn(node);
  return hasFields && !mayAccept(field, fields) ? fields : refuse(message, reading);
}

/** Under `.catch()`, the nested fields of a name that takes none. They need not be read. */
export function unwantedFieldsOf(
  node: FormNode,
  field: Field,
  reading: Reading,
): object | undefined {
  if (field.types.some(takesFields) || !mayUseFallback(reading)) return undefined;
  const fields = fieldsSentIn(node);
  return mayAccept(field, fields) ? undefined : fields;
}

/** Whether the current field is under a `.catch()`, and no other schema can get its value. */
function mayUseFallback({ fields }: Reading): boolean {
  const around = fields.slice(0, -1);
  return fields.some((field) => field.hasFallback) && !around.some((field) => field.hasRivals);
}

/** Everything that was sent under a name. `a=1&a.b=2` gives `['1', { b: '2' }]`. */
function listSentAs(node: FormNode): unknown[] {
  const values = [...valuesOf(node), ...(node.rowsWithoutIndex ?? [])];
  return node.children ? [...values, fieldsSentIn(node)] : values;
}

function fieldsSentIn(node: FormNode): object {
  const fields = [...(node.children ?? [])].map(([key, child]) => {
    const sent = child.given ? [child.given.value] : listSentAs(child);
    return [key, sent.length === 1 ? sent[0] : sent] as const;
  });
  return Object.fromEntries(fields);
}

function mayAccept({ types }: Field, sent: string | object): boolean {
  return !types.length || types.some((type) => mayTypeAccept(type, sent));
}

function mayTypeAccept(type: FieldType, sent: string | object): boolean {
  if (type.isOpen) return true;
  if (type.coerce) return canCoerce(type, sent);
  // Text comes here only after it has failed to convert to this type.
  if (typeof sent === 'string') return false;
  return Array.isArray(sent) ? isList(type) : takesFields(type);
}

/** Makes the conversions of `$ZodNumber`, `$ZodDate` and `$ZodBigInt` in Zod's core/schemas.js. */
function canCoerce({ type }: FieldType, sent: string | object): boolean {
  try {
    if (type === 'number') return Number.isFinite(Number(sent));
    if (type === 'date') return !Number.isNaN(new Date(sent as string).getTime());
    if (type === 'bigint') BigInt(sent as string);
    // Anything can be made a string or a boolean.
    return true;
  } catch {
    return false;
  }
}
