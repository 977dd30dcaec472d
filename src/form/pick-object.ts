import { fits } from './convert.js';
import { fieldOf, isBoolean, takesFields, type Field, type FieldType } from './field.js';
import type { FormNode } from './tree.js';

// A wrong discriminator counts most, then a wrong literal, then the number of known names.
const WRONG_DISCRIMINATOR = -1e9;
const WRONG_LITERAL = -1e6;

/** Picks the object type that best matches the nested fields that were sent. */
export function pickObject(node: FormNode, types: FieldType[]): FieldType | undefined {
  let best: FieldType | undefined;
  let bestScore = -Infinity;
  for (const type of types) {
    if (!takesFields(type)) continue;
    if (types.length === 1) return type;
    const points = score(node, type);
    if (points > bestScore) {
      best = type;
      bestScore = points;
    }
  }
  return best;
}

function score(node: FormNode, { shape = {}, discriminator }: FieldType): number {
  let total = 0;
  for (const key of Object.keys(shape)) {
    const sent = node.children?.get(key);
    const field = fieldOf(shape[key]);
    if (key === discriminator && !matches(sent, field)) total += WRONG_DISCRIMINATOR;
    else if (field.types[0]?.values && !matches(sent, field)) total += WRONG_LITERAL;
    else if (sent) total++;
  }
  return total;
}

function matches(sent: FormNode | undefined, { optional, nullable, types }: Field): boolean {
  const value = sent?.value;
  if (value) return types.some((type) => fits(value, type));
  // An unticked checkbox sends nothing.
  return optional || nullable || types.some((type) => isBoolean(type) && fits('false', type));
}
