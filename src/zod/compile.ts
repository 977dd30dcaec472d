import { compile, config, type $ZodType } from 'zod/v4/core';
import { withLinearPatterns } from './affix-patterns.js';
import { isCompilable, isWorthTrying } from './compilable.js';
import { defOf, type Def, type Node, type Schema } from './schema.js';
import { childrenOf } from './walk.js';

/** Returns the parsed data of a valid value, and `undefined` for any other. */
export type Compiled = (value: unknown) => { success: true; data: unknown } | undefined;

// Past 500 nodes, compiled code is seldom faster. Compiling takes about 20 ms for each 1,000.
const MAX_NODES = { automatic: 500, forced: 10_000 };

/** Compiles a schema, if every node is compilable or if it `isForced` by `compile: true`. */
export function compileSchema(schema: Schema, isForced: boolean): Compiled | undefined {
  const nodes = listInlined(schema, isForced ? MAX_NODES.forced : MAX_NODES.automatic);
  if (config().jitless || !nodes?.every(isForced ? isWorthTrying : isCompilable)) return undefined;

  // On invalid input, a compiled schema calls its source's `safeParse` (`installCompiledUserMethods`
  // in Zod's core/compile.js). Here that does nothing, because the caller parses again itself.
  const source = Object.create(schema, { safeParse: { value: () => undefined } }) as Schema;
  const compiled = withLinearPatterns(nodes, () => compile(source));
  // `compile` returns its argument if it cannot compile it, or if `new Function` is forbidden.
  return compiled && compiled !== source ? (compiled.safeParse as Compiled) : undefined;
}

/** Lists a node once for each place where the compiler writes its code, or gives up past `max`. */
function listInlined(root: $ZodType, max: number): Node[] | undefined {
  // The loop also reaches the nodes that it adds.
  const nodes: Node[] = [root];
  try {
    for (const node of nodes) {
      for (const child of inlinedChildrenOf(defOf(node))) nodes.push(child);
      if (nodes.length > max) return undefined;
    }
    return nodes;
  } catch {
    // A getter may refer to a schema that is not defined yet.
    return undefined;
  }
}

function inlinedChildrenOf(def: Def): Node[] {
  return childrenOf(def).flatMap((child) =>
    Array<Node>(copiesOf(child as $ZodType, def)).fill(child),
  );
}

// Zod's `generateRecordCheck` writes a child for each key of an enum. `generateOptionalCheck` and
// `generateTupleCheck` write it twice if it may also run for a missing value.
function copiesOf({ _zod: child }: $ZodType, { type, keyType }: Def): number {
  if (type === 'record') return keyType?._zod.values?.size || 1;
  if (type === 'optional') return child.optin === 'defaulted' ? 2 : 1;
  return type === 'tuple' && child.optout ? 2 : 1;
}
