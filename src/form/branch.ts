import { fits } from './convert.js';
import { fieldOf, isBoolean, type Field, type FieldType } from './field.js';
import { findChild, type FormNode } from './node.js';

/** The object type to read nested fields as: of several, the one that suits them best. */
export function pickObject(node: FormNode, types: FieldType[]): FieldType | undefined {
  let best: FieldType | undefined;
  let bestScore = -Infinity;
  for (const type of types) {
    if (type.type !== 'object' && type.type !== 'record') continue;
    if (types.length === 1) return type;
    const points = score(node, type);
    if (points > bestScore) [best, bestScore] = [type, points];
  }
  return best;
}

// A wrong discriminator outweighs a wrong literal, and that outweighs any number of known names.
function score(node: FormNode, { shape = {}, discriminator }: FieldType): number {
  let total = 0;
  for (const key of Object.keys(shape)) {
    const sent = findChild(node, key);
    const field = fieldOf(shape[key]);
    if (key === discriminator && !matches(sent, field)) total -= 1e9;
    else if (field.types[0]?.values && !matches(sent, field)) total -= 1e6;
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
