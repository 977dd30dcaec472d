import { fieldOf, isList, type Field, type FieldType } from './field.js';
import { childrenOf, type FormNode } from './node.js';

// Pages and trackers add fields of their own. One that the schema would strip changes nothing.

/** Whether each object that a field may be would strip this key. */
export function strips(types: FieldType[], key: string): boolean {
  const objects = types.filter(({ type }) => type === 'object' || type === 'record');
  const isStripping = ({ shape, catchall, valueType, isOpen }: FieldType): boolean =>
    !!shape && !catchall && !valueType && !isOpen && !Object.hasOwn(shape, key);
  return objects.length > 0 && objects.every(isStripping);
}

/** Whether all that was sent under a name would be stripped, so that it is as good as absent. */
export function isAllStripped(node: FormNode, { types }: Field): boolean {
  if (node.value !== undefined || node.fault || node.given || types.some(isList)) return false;
  return childrenOf(node).every((child) => {
    const owners = types.filter(({ shape }) => shape && Object.hasOwn(shape, child.key));
    const others = types.filter((type) => !owners.includes(type));
    if (!owners.length) return strips(types, child.key);
    const isKeptElsewhere = others.some(({ catchall, valueType }) => catchall ?? valueType);
    return (
      !isKeptElsewhere &&
      owners.every(({ shape }) => isAllStripped(child, fieldOf(shape?.[child.key])))
    );
  });
}
