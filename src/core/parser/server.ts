import { compileParts } from '../../zod/compile-parts.js';
import { compileSchema } from '../../zod/compile.js';
import { addListeners, asSyncGate } from '../../zod/listeners.js';
import { impureNodesOf } from '../../zod/purity.js';
import type { Compiled, Params, Schema } from '../../zod/schema.js';
import type { ParseOptions, Side } from '../types.js';
import { createBaseParser, type Parser, type SafeParse } from './base.js';
import { createPortableParse } from './portable.js';
import { issueLimitOf, withShortcuts } from './shortcuts.js';

/** A schema is compiled on this parse, because compiling costs as much as a few dozen parses. */
export const COMPILE_AT = 100;

// Zod copies the params and then sets `async`, which is far quicker if that key is already there.
const WITH_PARTS: Params = { useCompiledParts: true, async: false };

/** What is known about a schema, for all the gates that use it. */
interface Usage {
  isPure: boolean;
  /** Whether it has every listener that it needs. A pure schema needs none. */
  canUseListeners: boolean;
  parses: number;
  /** The compiled schema, or `undefined` if there is none, with and without `compile: true`. */
  compiled: Map<boolean, Compiled | undefined>;
  /** Whether some of its parts are compiled. It is `undefined` until that has been tried. */
  hasCompiledParts?: boolean;
}

const usages = new WeakMap<Schema, Usage>();

/** The parser for servers. It refuses large input early, and compiles a much-used schema. */
export function createParser(
  schema: Schema,
  isAsync: boolean,
  options: ParseOptions,
  side: Side = 'in',
): Parser {
  const rules = { side, limit: issueLimitOf(options), failFast: !!options.failFast };
  const isForced = !!options.compile;
  let isCounting = options.compile !== false;
  let parse: Parser | undefined;
  let compiled: Compiled | undefined;

  const createUsualParser = (params?: Params): Parser => {
    const safeParse = withShortcuts(schema, createSafeParse(schema, isAsync), rules);
    return createBaseParser(schema, safeParse, isAsync, options, params);
  };

  return (value) => {
    // Left to the first call, so that making a gate stays cheap.
    parse ??= createUsualParser();
    if (isCounting && countParse(schema) >= COMPILE_AT) {
      isCounting = false;
      compiled = compileOnce(schema, isForced);
      if (!compiled && compilePartsOnce(schema)) parse = createUsualParser(WITH_PARTS);
    }
    try {
      const parsed = compiled?.(value);
      if (parsed?.success) return parsed;
    } catch {
      // Under `compile: true`, Zod's `throwAsync` throws for an async callback. The usual parse decides.
    }
    return parse(value);
  };
}

/** Adds one to the parses of a schema, and returns the total. */
function countParse(schema: Schema): number {
  const usage = usageOf(schema);
  usage.parses++;
  return usage.parses;
}

function compileOnce(schema: Schema, isForced: boolean): Compiled | undefined {
  const { compiled } = usageOf(schema);
  if (!compiled.has(isForced)) compiled.set(isForced, compileSchema(schema, isForced));
  return compiled.get(isForced);
}

function compilePartsOnce(schema: Schema): boolean {
  const usage = usageOf(schema);
  usage.hasCompiledParts ??= compileParts(schema);
  return usage.hasCompiledParts;
}

function createSafeParse(schema: Schema, isAsync: boolean): SafeParse {
  const { isPure, canUseListeners } = usageOf(schema);
  if (!canUseListeners) return createPortableParse(schema, isAsync);
  return (value, params) => {
    // With no callback there is nothing to wait for, and Zod's sync parse is faster.
    if (isPure) return schema.safeParse(value, params);
    if (isAsync) return schema.safeParseAsync(value, params);
    return asSyncGate(true, () => schema.safeParse(value, params));
  };
}

function usageOf(schema: Schema): Usage {
  let usage = usages.get(schema);
  if (!usage) {
    const impure = impureNodesOf(schema);
    const canUseListeners = addListeners(impure);
    usage = { isPure: !impure.size, canUseListeners, parses: 0, compiled: new Map() };
    usages.set(schema, usage);
  }
  return usage;
}
