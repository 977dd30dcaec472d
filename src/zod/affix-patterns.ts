import { util } from 'zod/v4/core';
import { defOf, type Def, type Node } from './schema.js';

// Zod's interpreter checks `.startsWith()` and `.endsWith()` with the string methods. Its compiler
// (`generateStringFormatCheck` in core/compile.js) tests `def.pattern` instead. For `.endsWith('z')`
// that is `/.*z$/`, which takes quadratic time: seconds for a text of 40 kB.

/**
 * Runs the compiler while these checks have patterns that take linear time, and then puts Zod's
 * own patterns back. Returns `undefined` if a definition is frozen.
 */
export function withLinearPatterns<T>(nodes: Node[], compile: () => T): T | undefined {
  const defs = nodes.map(defOf).filter(isAffixCheck);
  const originals = new Map(defs.map((def) => [def, def.pattern]));
  try {
    const areAllSet = defs.every((def) => Reflect.set(def, 'pattern', linearPatternOf(def)));
    return areAllSet ? compile() : undefined;
  } finally {
    for (const [def, pattern] of originals) Reflect.set(def, 'pattern', pattern);
  }
}

function isAffixCheck({ format, prefix, suffix }: Def): boolean {
  if (format === 'starts_with') return typeof prefix === 'string';
  return format === 'ends_with' && typeof suffix === 'string';
}

function linearPatternOf({ format, prefix = '', suffix = '' }: Def): RegExp {
  const { escapeRegex } = util;
  return new RegExp(
    format === 'starts_with' ? `^${escapeRegex(prefix)}` : `${escapeRegex(suffix)}$`,
  );
}
