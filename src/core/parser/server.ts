import { compileSchema, type Compiled } from '../../zod/compile.js';
import { addListeners, asSyncGate } from '../../zod/listeners.js';
import { impureNodesOf } from '../../zod/purity.js';
import type { Schema } from '../../zod/schema.js';
import type { ParseOptions } from '../types.js';
import { createBaseParser, type Parser, type SafeParse } from './base.js';
import { FAIL_FAST_SHORTCUTS } from './fail-fast.js';
import { createParser as createPortableParser } from './portable.js';

/** A schema is compiled on this parse, because compiling costs as much as a few dozen parses. */
export const COMPILE_AT = 100;

/** What is known about a schema, for all the gates that use it. */
interface Usage {
  isPure: boolean;
  /** Whether it has every listener that it needs. A pure schema needs none. */
  canUseListeners: boolean;
  parses: number;
  /** The compiled schema, or `undefined` if there is none, with and without `compile: true`. */
  compiled: Map<boolean, Compiled | undefined>;
}

const usages = new WeakMap<Schema, Usage>();

/** The parser for Node, Bun and Deno. It adds listeners, and compiles a much-used schema. */
export function createParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  const usualShortcuts = options.failFast ? FAIL_FAST_SHORTCUTS : undefined;
  const isForced = !!options.compile;
  let isCounting = options.compile !== false;
  let parse: Parser | undefined;
  let compiled: Compiled | undefined;

  return (value, shortcuts = usualShortcuts) => {
    // Left to the first call, so that making a gate stays cheap.
    parse ??= createUncompiledParser(schema, isAsync, options);
    if (isCounting && countParse(schema) >= COMPILE_AT) {
      compiled = compileOnce(schema, isForced);
      isCounting = false;
    }
    try {
      const parsed = compiled?.(value);
      if (parsed?.success) return parsed;
    } catch {
      // Under `compile: true`, Zod's `throwAsync` throws for an async callback. The usual parse decides.
    }
    return parse(value, shortcuts);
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

function createUncompiledParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  const { isPure, canUseListeners } = usageOf(schema);
  if (!canUseListeners) return createPortableParser(schema, isAsync, options);
  const safeParse: SafeParse = (value, params) => {
    // With no callback there is nothing to wait for, and Zod's sync parse is faster.
    if (isPure) return schema.safeParse(value, params);
    if (isAsync) return schema.safeParseAsync(value, params);
    return asSyncGate(true, () => schema.safeParse(value, params));
  };
  return createBaseParser(schema, safeParse, isAsync, options);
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
