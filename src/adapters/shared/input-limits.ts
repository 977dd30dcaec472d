import { everyChild, SMALL } from '../../core/size.js';
import type { GateSchemaType } from '../../core/types.js';
import { unprotectedListsOf, type UnprotectedLists } from '../../zod/lists.js';
import { BadInput } from './bad-input.js';

// The limits on a decoded input, for what a gate cannot refuse cheaply itself.

// Zod's core/memoizer.js leaks memory on each stack overflow.
const MAX_DEPTH = 256;

// Zod keeps an issue or a promise for each item of a list that it cannot leave early.
const MAX_ITEMS = 100_000;

/** Throws if an input is nested too deeply, or has more items than its schema can safely parse. */
export function assertWithinLimits(input: unknown, schema: GateSchemaType): void {
  const lists = unprotectedListsOf(schema);
  const items = countItems(input, lists);
  if (!lists || items <= MAX_ITEMS) return;
  throw new BadInput(`Too many items: the limit is ${MAX_ITEMS} list items or record keys in all`);
}

/** Counts the items of all the lists in a value. Throws if the value is nested too deeply. */
function countItems(input: unknown, lists: UnprotectedLists | undefined): number {
  let items = 0;
  let depth = 0;
  // React's wire format can refer to one object many times, which would take exponential time. So
  // the items of big parts are remembered, for at most one part in every SMALL values.
  let bigParts: Map<object, number> | undefined;
  // The values so far, where each of `bigParts` counts as one.
  let values = 0;

  // It always returns true, which makes `everyChild` go on.
  const walk = (value: unknown): boolean => {
    values++;
    if (typeof value !== 'object' || !value) return true;
    if (depth === MAX_DEPTH) {
      throw new BadInput(`Nested too deeply: the limit is ${MAX_DEPTH} levels`);
    }
    const known = bigParts?.get(value);
    if (known !== undefined) {
      items += known;
      return true;
    }

    const valuesBefore = values;
    const itemsBefore = items;
    if (lists) items += ownItemsOf(value, lists);
    depth++;
    everyChild(value, walk);
    depth--;
    if (values - valuesBefore >= SMALL) {
      bigParts ??= new Map();
      bigParts.set(value, items - itemsBefore);
      values = valuesBefore;
    }
    return true;
  };

  walk(input);
  return items;
}

function ownItemsOf(value: object, { hasRecord, declaredKeys }: UnprotectedLists): number {
  if (Array.isArray(value)) return value.length;
  if (value instanceof Map || value instanceof Set) return value.size;
  if (!hasRecord || ArrayBuffer.isView(value)) return 0;
  return Object.keys(value).filter((key) => !declaredKeys.has(key)).length;
}
