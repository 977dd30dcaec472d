import { compile, config } from 'zod/v4/core';
import type { GateOptions } from '../types.js';
import { isCompilable, isPure } from '../zod/purity.js';
import type { Schema } from '../zod/schema.js';
import { stopEarly } from '../zod/stop-early.js';
import { watchCallbacks } from '../zod/watch.js';
import { createParser as createPortableParser, type Parser } from './portable.js';

/** The parse on which a schema is compiled. Compiling costs as much as a few dozen of them. */
export const HOT = 100;

/** What all the gates that use one schema know of it. */
interface Usage {
  pure: boolean;
  parses: number;
  /** Null when the schema cannot be compiled. */
  compiled?: Schema | null;
}

const usages = new WeakMap<Schema, Usage>();

/** Parses as the portable parser does, but compiles a schema once it is hot. */
export function createParser(schema: Schema, isAsync: boolean, options: GateOptions): Parser {
  const params = options.errorMap && { error: options.errorMap };
  let ordinary: Parser | undefined;
  let warm: (() => Schema | null | undefined) | undefined;
  let compiled: Schema | null | undefined;

  // Left to the first call, so that making a gate stays cheap.
  const prepare = (): Parser => {
    const target = options.failFast ? stopEarly(schema) : schema;
    const usage = usageOf(target);
    if (options.compile ?? usage.pure) warm = () => countParse(target, usage);
    return usage.pure
      ? createPortableParser(schema, false, options)
      : createPortableParser(watchCallbacks(schema, isAsync), isAsync, options);
  };

  return (value) => {
    ordinary ??= prepare();
    if (compiled === undefined) compiled = warm ? warm() : null;
    if (compiled) {
      try {
        return compiled.safeParse(value, params);
      } catch {
        // `compile: true` may have been said of an async callback. The ordinary parse knows better.
      }
    }
    return ordinary(value);
  };
}

function usageOf(schema: Schema): Usage {
  let usage = usages.get(schema);
  if (!usage) usages.set(schema, (usage = { pure: isPure(schema), parses: 0 }));
  return usage;
}

function countParse(schema: Schema, usage: Usage): Usage['compiled'] {
  if (++usage.parses === HOT) {
    // `compile` hands back the schema itself when it cannot do the job, or `new Function` is barred.
    const compiled = config().jitless || !isCompilable(schema) ? schema : compile(schema);
    usage.compiled = compiled === schema ? null : compiled;
  }
  return usage.compiled;
}
