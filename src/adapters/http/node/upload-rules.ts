import type { GateSchemaType } from '../../../core/types.js';
import { ANY, declaredKeysOf, typesAt } from '../../../form/declared.js';
import { fieldOf, isList, type FieldType } from '../../../form/field.js';
import { pathOf } from '../../../form/name.js';
import { bytesOf, listOf, type UploadPart } from './upload-items.js';

// Questions about one name under which a file was uploaded. multer keeps files apart from
// `request.body`, so the body may have values under the same name. Those come from the client, or
// from middleware that has stored the file and put its URL there, and nothing shows which.
//
// With a file and one text under the same name, the field's type decides:
// - `z.file()`, `z.string()` or an untyped field such as `z.any()`: the text replaces the file.
// - A union of text and file: the schema gets both, and refuses them as a repeated field.
// - A list that takes files: the call fails, because the order of the two is lost. An untyped
//   field with several texts counts as such a list.
// With no text, the file is put back. If it is on disk, that is impossible and the call fails.

/** Whether the input has a place for this upload. */
export function declaresUpload(schema: GateSchemaType, name: string, upload: UploadPart): boolean {
  // A loose object takes a file that is at hand, but does not ask for one that is on disk.
  return declares(schema, name, bytesOf(upload) ? mayBeFile : isFile);
}

/** Whether the input would miss this name: `in` has a key for it, of any type, or asks for a file. */
export function expectsName(schema: GateSchemaType, name: string): boolean {
  return declares(schema, name, isFile);
}

/** Whether `in` has a key for the name, or else a record or catchall whose type passes `test`. */
function declares(
  schema: GateSchemaType,
  name: string,
  test: (type: FieldType) => boolean,
): boolean {
  const path = pathOf(name);
  if (declaredKeysOf(schema).some((key) => key === name || key === path[0])) return true;
  // The file may be the value of the first key or of the whole name, or an item of a list there.
  const places = [path.slice(0, 1), path].flatMap((place) => [place, [...place, '0']]);
  return places.some((place) => typesAt(schema, place).some(test));
}

/** Whether the files would share a list with texts from the body. Their order is then unknown. */
export function losesOrder(schema: GateSchemaType, name: string, body: unknown): boolean {
  const path = pathOf(name);
  const types = typesAt(schema, path);
  // A declared field such as `z.any()` gets a list if its name is repeated. But a single text is
  // taken for what middleware has put in the file's place.
  const hasNoOtherType = types[0] === ANY;
  const isUntyped = hasNoOtherType && expectsName(schema, name);
  const isUntypedList = isUntyped && lookUp(body, name).some(Array.isArray);
  if (!types.some(isList) && !isUntypedList) return false;
  const takesFiles = typesAt(schema, [...path, '0']).some(mayBeFile);
  return takesFiles && valuesAt(body, name).some(createTextTest(types));
}

/** Whether the body has a value that takes the place of the files, such as a URL. */
export function isReplaced(schema: GateSchemaType, name: string, body: unknown): boolean {
  const types = typesAt(schema, pathOf(name));
  // A blank, as from a hidden field, replaces nothing.
  const values = valuesAt(body, name).filter(Boolean);
  // In a field that takes text or a file, the text may be the client's. The schema then gets both.
  // Only middleware can have put anything else there.
  const isUnionWithFile = types.length > 1 && types.some(mayBeFile);
  return isUnionWithFile ? values.some((value) => typeof value !== 'string') : values.length > 0;
}

/** Makes a test for whether a value is a text that would have a place in one of these lists. */
function createTextTest(types: FieldType[]): (value: unknown) => boolean {
  // A list of nothing but files drops a blank, which a hidden field or an empty input sends.
  const keepsBlanks = types.filter(isList).some(({ element }) => {
    const item = fieldOf(element);
    return item.optional || item.nullable || !item.types.every(isFile);
  });
  return (value) => typeof value === 'string' && (value !== '' || keepsBlanks);
}

/** The values under a name, with the items of a list one by one. */
export function valuesAt(fields: unknown, name: string): unknown[] {
  return lookUp(fields, name).flatMap((value) => listOf(value ?? []));
}

/** What each spelling of a name holds, since it depends on who has made `fields`. */
function lookUp(fields: unknown, name: string): unknown[] {
  // multer's append-field splits a name at its brackets, but not at its dots.
  const splitAtBrackets = name.match(/[^[\]]+/g) ?? [];
  const paths = [[name], splitAtBrackets, pathOf(name)];
  return paths.map((path) => path.reduce(valueUnder, fields));
}

function valueUnder(parent: unknown, key: string): unknown {
  return (parent as Record<string, unknown> | undefined)?.[key];
}

function isFile({ type }: FieldType): boolean {
  return type === 'file';
}

function mayBeFile(type: FieldType): boolean {
  return type === ANY || isFile(type);
}
