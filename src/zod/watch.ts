import type { $ZodCheck, $ZodType } from 'zod/v4/core';
import { refuseAsync, silence } from '../values.js';
import { copySchema } from './copy.js';
import { isPure } from './purity.js';
import { defOf, withRun, type Callback } from './schema.js';
import { everyNode } from './walk.js';

const syncCopies = new WeakMap<$ZodType, $ZodType>();
const asyncCopies = new WeakMap<$ZodType, $ZodType>();

/**
 * A copy of a schema in which no promise from a callback goes unhandled, which would end the
 * process. Zod drops such a promise in a sync parse, and in a union when a later branch matches.
 * It awaits a node's async refinements in turn, so that the second may reject while nothing listens.
 */
export function watchCallbacks<S extends $ZodType>(schema: S, isAsync: boolean): S {
  const watched = watchNode(schema, isAsync);
  // Reading the copy settles its getters. Zod would otherwise parse it as if it were recursive.
  everyNode(watched, () => true);
  return watched;
}

function watchNode<S extends $ZodType>(schema: S, isAsync: boolean): S {
  const copies = isAsync ? asyncCopies : syncCopies;
  if (!copies.has(schema)) copies.set(schema, isPure(schema) ? schema : copy(schema, isAsync));
  return copies.get(schema) as S;
}

function copy(schema: $ZodType, isAsync: boolean): $ZodType {
  const { type, check, checks, transform } = defOf(schema);
  if (type === 'promise' && !isAsync) return withRun(schema, () => refuseAsync());
  // A copy of a schema that the user compiled would be an uncompiled one.
  if (schema._zod.bag.validator) return schema;

  const watch = <F extends Callback>(callback: F): F =>
    ((first: never, second: never) => {
      const returned = callback(first, second);
      if (returned instanceof Promise) (isAsync ? silence : refuseAsync)(returned);
      return returned;
    }) as F;
  const watchCheck = ({ _zod }: $ZodCheck): $ZodCheck['_zod']['check'] =>
    watch(_zod.check.bind(_zod));

  const watchChild = (child: $ZodType): $ZodType => {
    const watched = watchNode(child, isAsync);
    if (type !== 'union' || watched === child) return watched;
    return withRun(
      watched,
      watch((payload, context) => watched._zod.run(payload, context)),
    );
  };

  const result = copySchema(schema, watchChild, {
    transform: transform && watch(transform),
    checks: checks?.map((item) =>
      defOf(item).check === 'custom' ? { _zod: { ...item._zod, check: watchCheck(item) } } : item,
    ),
  });
  // `z.custom` is its own first check.
  if (check === 'custom') {
    (result as unknown as $ZodCheck)._zod.check = watchCheck(schema as unknown as $ZodCheck);
  }
  return result;
}
