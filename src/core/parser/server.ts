import { isFlat, isLarge, isSmall, type Probe } from '../large.js';
import type { ParseOptions } from '../types.js';
import { isError } from '../outcome.js';
import { compileSchema, isTestedZod, type Compiled } from '../../zod/compile.js';
import { forSyncGate, listen } from '../../zod/listen.js';
import { probe } from '../../zod/probe/index.js';
import { isPure } from '../../zod/purity.js';
import type { Schema } from '../../zod/schema.js';
import {
  createOrdinaryParser,
  createParser as createPortableParser,
  rejections,
  type Parser,
} from './portable.js';

/** The parse on which a schema is compiled. Compiling costs as much as a few dozen of them. */
export const HOT = 100;

/** What all the gates that use one schema know of it. */
interface Usage {
  isPure: boolean;
  parses: number;
  /** By whether the user vouched for it. A value of undefined means that it cannot be compiled. */
  compiled: Map<boolean, Compiled | undefined>;
}

const usages = new WeakMap<Schema, Usage>();

/** Parses as the portable parser does, but listens to callbacks, and compiles what is hot. */
export function createParser(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  const ownProbe = options.failFast ? probeForFirst : undefined;
  let ordinary: Parser | undefined;
  let compiled: Compiled | undefined;
  let isWarming = options.compile !== false;

  return (value, probe = ownProbe) => {
    // Left to the first call, so that making a gate stays cheap.
    ordinary ??= prepare(schema, isAsync, options);
    if (isWarming) {
      const usage = usageOf(schema);
      isWarming = ++usage.parses < HOT;
      if (!isWarming) compiled = compileOnce(schema, usage, !!options.compile);
    }
    try {
      const parsed = compiled?.(value);
      if (parsed?.success) return parsed;
    } catch {
      // `compile: true` may have been said of an async callback. The ordinary parse knows better.
    }
    return ordinary(value, probe);
  };
}

function prepare(schema: Schema, isAsync: boolean, options: ParseOptions): Parser {
  if (!isTestedZod(schema)) return createPortableParser(schema, isAsync, options);
  // With no callback, there is nothing to wait for.
  if (usageOf(schema).isPure) return createOrdinaryParser(schema, false, options);
  const parse = createOrdinaryParser(schema, isAsync, options);
  return isAsync ? parse : forSyncGate(parse);
}

function usageOf(schema: Schema): Usage {
  let usage = usages.get(schema);
  if (!usage) {
    usage = { isPure: isPure(schema), parses: 0, compiled: new Map() };
    usages.set(schema, usage);
    if (!usage.isPure && isTestedZod(schema)) listen(schema, noteRejection);
  }
  return usage;
}

function noteRejection(reason: unknown): void {
  if (isError(reason)) rejections.add(reason);
}

function compileOnce(schema: Schema, usage: Usage, isVouchedFor: boolean): Compiled | undefined {
  const { compiled } = usage;
  if (!compiled.has(isVouchedFor)) compiled.set(isVouchedFor, compileSchema(schema, isVouchedFor));
  return compiled.get(isVouchedFor);
}

// A small value is no flood, so it is refused here only when Zod would find nothing earlier. Zod
// goes on past unknown keys, and shows the value to callbacks, so those are left to it as well.
const probeForFirst: Probe = (schema, value, params, limit) => {
  if (isLarge(value)) return probe(schema, value, params, { limit, isSmall });
  const issues = probe(schema, value, params, { limit, isSmall: isFlat, inOrder: true });
  return issues[0]?.code === 'unrecognized_keys' ? [] : issues;
};
