import { fieldOf, isList, takesFields, type Field, type FieldType } from './field.js';
import type { FormNode } from './tree.js';

// A field that the schema strips must never change the result, even if it is malformed.

/** Whether all these object types strip a key, such as a tracking parameter. */
export function strips(types: FieldType[], key: string): boolean {
  const objects = types.filter(takesFields);
  const isStripping = ({ shape, catchall, valueType, isOpen }: FieldType): boolean =>
    !!shape && !catchall && !valueType && !isOpen && !Object.hasOwn(shape, key);
  return objects.length > 0 && objects.every(isStripping);
}

/** Whether the schema strips everything under a name, which then counts as not sent. */
export function isAllStripped(node: FormNode, { types }: Field): boolean {
  const hasValue = node.value !== undefined || node.fault || node.rowsWithoutIndex || node.given;
  if (hasValue || types.some(isList)) return false;
  return [...(node.children ?? [])].every(([key, child]) => {
    const owners = types.filter(({ shape }) => shape && Object.hasOwn(shape, key));
    const others = types.filter((type) => !owners.includes(type));
    if (!owners.length) return strips(types, key);
    if (others.some(({ catchall, valueType }) => catchall ?? valueType)) return false;
    return owners.every(({ shape }) => isAllStripped(child, fieldOf(shape?.[key])));
  });
}
