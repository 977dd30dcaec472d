import { util, type $ZodType, type ParsePayload } from 'zod/v4/core';
import { LENGTHS } from './compilable.js';
import { compileSchema } from './compile.js';
import { classOf, mayRunUserCode } from './purity.js';
import {
  COMPILED_PART,
  defOf,
  type Compiled,
  type Params,
  type Schema,
  type Wrapper,
} from './schema.js';
import { innerSchemasOf, listNodes, selfOrDescendant, type NodeTest } from './walk.js';

// A callback keeps a schema from compiling as a whole, but not the objects and lists in it that have
// no callback inside. Each such part gets a wrapper that tries compiled code first. The wrapper acts
// only in a parse that has `useCompiledParts`, so the user's own parses stay as they are.

type Context = Params & { direction?: string; skipChecks?: boolean };
type Method = (payload: ParsePayload, context: Context) => unknown;

const CONTAINERS = new Set(['object', 'array', 'tuple', 'record']);

// Compiling takes about 20 ms for each 1,000 nodes, during one call.
const MAX_NODES = 2000;

/** Compiles the largest parts of a schema that can be compiled. Returns whether it has any. */
export function compileParts(root: $ZodType): boolean {
  const nodes = listNodes(root);
  if (nodes.size > MAX_NODES) return false;
  // In an async parse, even the transform of `fromForm` gives a promise, which a union would notice.
  const isCallback: NodeTest = (node) => mayRunUserCode(node) || !!defOf(node).transform;
  const hasCallback = selfOrDescendant(nodes, isCallback);

  let hasParts = false;
  // The loop also reaches the schemas that it adds.
  const schemas = new Set([root]);
  for (const schema of schemas) {
    if (!nodes.has(schema)) continue;
    const children = innerSchemasOf(defOf(schema));
    if (!children.some(hasCallback) && compilePart(schema)) hasParts = true;
    else for (const child of children) schemas.add(child);
  }
  return hasParts;
}

/** The compiled code of a part. It does not run the part's own refinements. */
export function compiledPartOf(schema: $ZodType): Compiled | undefined {
  return methodOf(schema, entryOf(schema))[COMPILED_PART]?.compiled;
}

/** Returns whether the schema is a compiled part now. */
function compilePart(schema: $ZodType): boolean {
  if (!CONTAINERS.has(defOf(schema).type)) return false;
  if (compiledPartOf(schema)) return true;
  if (classOf(schema) === undefined || isCompiledByUser(schema)) return false;
  const compiled = compileSchema(withoutRefinements(schema), false);
  if (!compiled) return false;
  const entry = entryOf(schema);
  return Reflect.set(schema._zod, entry, wrap(methodOf(schema, entry), compiled));
}

/** `z.compile` and `import 'zod/compile'` replace a schema's `run` themselves. */
function isCompiledByUser(schema: $ZodType): boolean {
  return !!methodOf(schema, 'run').__originalRun;
}

function methodOf(schema: $ZodType, name: 'parse' | 'run'): Method & Wrapper {
  return Reflect.get(schema._zod, name) as Method;
}

/** In Zod's `$ZodType`, `run` calls `parse` and then the checks. With no checks, it is `parse`. */
function entryOf(schema: $ZodType): 'parse' | 'run' {
  return defOf(schema).checks?.length ? 'parse' : 'run';
}

/** A list keeps its lengths, because Zod's `capSize` checks those in `parse`, before the items. */
function withoutRefinements(schema: $ZodType): Schema {
  const def = defOf(schema);
  const checks = def.checks?.filter((check) => LENGTHS.includes(classOf(check) ?? ''));
  return util.clone(schema, util.mergeDefs(def, { checks }) as never) as Schema;
}

function wrap(original: Method, compiled: Compiled): Method {
  const wrapper: Method = (payload, context) => {
    const isActive =
      context.useCompiledParts && context.direction !== 'backward' && !context.skipChecks;
    const parsed = isActive ? compiled(payload.value) : undefined;
    if (!parsed?.success) return original(payload, context);
    payload.value = parsed.data;
    return payload;
  };
  // The prototype keeps the marks of the original, such as a listener's.
  Object.setPrototypeOf(wrapper, original);
  return Object.assign(wrapper, { [COMPILED_PART]: { original, compiled } });
}
