import { fits } from './convert.js';
import { fieldOf, isCheckbox, isVoid, type FieldType } from './field.js';
import type { Reading } from './reading.js';
import type { FormNode } from './tree.js';

const INDEX = /^(0|[1-9]\d*)$/;

export function hasOnlyIndexes(node: FormNode): boolean {
  return [...(node.children?.keys() ?? [])].every((key) => INDEX.test(key));
}

/**
 * Sorts a list's keys. Gaps are kept in a tuple and in a list of checkboxes, and otherwise closed.
 * Returns `undefined` if there would be more gaps than a form may have fields.
 */
export function orderRows(
  node: FormNode,
  list: FieldType | undefined,
  reading: Reading,
): string[] | undefined {
  // Compared as text, because an index can be too long for a number.
  const sent = [...(node.children?.keys() ?? [])];
  sent.sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  let fixedCount = list?.items?.length ?? 0;
  if (isOfCheckboxes(list)) {
    const lastIndex = Number(sent.at(-1));
    fixedCount = lastIndex + 1;
    // Counted over the whole form, so that many short names cannot each allocate a long list.
    const gaps = reading.gaps + fixedCount - sent.length;
    if (lastIndex > reading.maxFields || gaps > reading.maxFields) return undefined;
    reading.gaps = gaps;
  }
  if (!fixedCount) return sent;
  const fixed = Array.from({ length: fixedCount }, (_, index) => String(index));
  return [...fixed, ...sent.filter((key) => Number(key) >= fixedCount)];
}

function isOfCheckboxes(list: FieldType | undefined): boolean {
  const isValue = (type: FieldType): boolean => type.type !== 'null' && !isVoid(type);
  const types = fieldOf(list?.element).types.filter(isValue);
  // A gap is a box that was not ticked, which `z.literal(true)` would refuse.
  return types.every(isCheckbox) && types.some((type) => fits('false', type));
}
