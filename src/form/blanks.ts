import { fieldOf, isCheckbox, type Field, type FieldType } from './field.js';
import { isBlank } from './text.js';
import { valuesOf, type FormNode } from './tree.js';

// A blank input is usually dropped from a list. But in `sku=a&sku=b&qty=&qty=2`, that would give
// the 2 to `a`. Such a blank keeps its place as `undefined`, which the schema then judges.

const ROW_TYPES: ReadonlySet<string> = new Set(['number', 'bigint', 'date']);

/** Makes a test for whether a blank keeps its place, given its index among a name's values. */
export function createPlaceTest(
  node: FormNode,
  list: FieldType,
  field: Field,
): (index: number) => boolean {
  if (list.type === 'tuple') return () => true;
  if (list.type === 'set') return () => false;
  const item = fieldOf(list.element);
  if (item.optional || item.types.some(isCheckbox)) return () => true;
  if (!item.types.some(({ type }) => ROW_TYPES.has(type))) return () => false;

  // A form may start a list with a blank hidden field, so that it can also send an empty list.
  const mayStartWithHiddenField = field.nullable || !!node.name?.endsWith('[]');
  const firstRow = mayStartWithHiddenField ? 1 : 0;
  const values = valuesOf(node);
  let lastFilled = values.length - 1;
  while (isBlank(values[lastFilled])) lastFilled--;
  return (index) => index >= firstRow && index < lastFilled;
}
