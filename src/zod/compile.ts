import { compile, config, util, type $ZodType } from 'zod/v4/core';
import { withLinearPatterns } from './affix-patterns.js';
import { isCompilable, isWorthTrying } from './compilable.js';
import { defOf, type Compiled, type Def, type Node, type Schema } from './schema.js';
import { childrenOf } from './walk.js';

// Past 500 nodes, compiled code is seldom faster. Compiling takes about 20 ms for each 1,000.
const MAX_NODES = { automatic: 500, forced: 10_000 };

/** Compiles a schema, if every node is compilable or if it `isForced` by `compile: true`. */
export function compileSchema(schema: Schema, isForced: boolean): Compiled | undefined {
  // Some runtimes, such as workerd, forbid `new Function`.
  if (config().jitless || !util.allowsEval.value) return undefined;
  const nodes = listInlined(schema, isForced ? MAX_NODES.forced : MAX_NODES.automatic);
  if (!nodes?.every(isForced ? isWorthTrying : isCompilable)) return undefined;

  const source = withoutFallback(schema);
  const compiled = withLinearPatterns(nodes, () => compile(source));
  // `compile` returns its argument if it cannot compile it.
  return compiled && compiled !== source ? (compiled.safeParse as Compiled) : undefined;
}

/**
 * On invalid input, a compiled schema calls its source's `safeParse` (`installCompiledUserMethods` in
 * Zod's core/compile.js). That would collect every issue, so here it does nothing, and the caller
 * parses again. Zod ignores that method if `run` is one of its compiled ones, so `run` is hidden too.
 */
function withoutFallback(schema: Schema): Schema {
  const run: Schema['_zod']['run'] = (payload, context) => schema._zod.run(payload, context);
  const internals: unknown = Object.create(schema._zod, { run: { value: run } });
  const safeParse = (): undefined => undefined;
  return Object.create(schema, {
    _zod: { value: internals },
    safeParse: { value: safeParse },
  }) as Schema;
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
