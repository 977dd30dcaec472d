import { util } from 'zod/v4/core';
import type { RawIssue } from '../schema.js';
import { finish, run, type Context, type Part } from './part.js';

/** Each function returns false to end the visit. */
export interface Visitor {
  child: (key: PropertyKey | undefined, part: Part, value: unknown) => boolean;
  badKeys: (issue: RawIssue) => boolean;
  context: Context;
}

type Fields = Record<string, unknown>;

/** For each kind of container, whether it would look inside a value. */
export const OPENS: Record<string, (value: unknown) => boolean> = {
  object: util.isObject,
  record: util.isPlainObject,
  array: Array.isArray,
  tuple: Array.isArray,
  set: (value) => value instanceof Set,
  map: (value) => value instanceof Map,
};

/** Visits the children that Zod is certain to parse, and the keys that it would refuse. */
export function visitChildren(part: Part, value: unknown, visitor: Visitor): void {
  const { def, partOf } = part;
  if (def.type === 'object') return visitFields(part, value as Fields, visitor);
  if (def.type === 'record') return visitEntries(part, value as Fields, visitor);
  if (Array.isArray(value)) {
    const { items = [] } = def;
    // If a tuple is too short, Zod may report only its length.
    for (let index = 0; index < value.length && value.length >= items.length; index++) {
      const item = items[index] ?? def.element ?? def.rest;
      if (!item || !visitor.child(index, partOf(item), value[index])) return;
    }
    return;
  }
  for (const [key, child] of (value as Map<unknown, unknown>).entries()) {
    const isNamed = def.type === 'map' && (typeof key === 'string' || typeof key === 'number');
    if (def.type === 'map' && !isNamed) continue;
    if (!visitor.child(isNamed ? key : undefined, partOf(def.valueType), child)) return;
  }
}

function visitFields(object: Part, value: Fields, visitor: Visitor): void {
  const { node, def, partOf } = object;
  const { shape = {} } = def;
  object.fields ??= Object.entries(shape)
    .filter(([key]) => key !== '__proto__')
    .map(([key, field]) => {
      const mayBeLeftOut = !!field._zod.optin && !!field._zod.optout;
      return { key, part: partOf(field), mayBeLeftOut };
    });
  for (const { key, part, mayBeLeftOut } of object.fields) {
    if (mayBeLeftOut && !(key in value)) continue;
    if (!visitor.child(key, part, value[key])) return;
  }
  if (!def.catchall) return;

  const others = partOf(def.catchall);
  const keys: string[] = [];
  for (const key in value) if (!Object.hasOwn(shape, key)) keys.push(key);
  if (others.def.type !== 'never') {
    keys.every((key) => key === '__proto__' || visitor.child(key, others, value[key]));
  } else if (keys.length) {
    visitor.badKeys({ code: 'unrecognized_keys', keys, input: value, inst: node, continue: true });
  }
}

function visitEntries(record: Part, value: Fields, visitor: Visitor): void {
  const { node, def, partOf } = record;
  const { context } = visitor;
  const keyPart = partOf(def.keyType);
  if (!keyPart.isPure) return;
  const refusesBadKeys = def.mode !== 'loose' && !keyPart.node._zod.values;

  Object.keys(value).every((key) => {
    const parsed = run(keyPart, key, context);
    if (key === '__proto__' || parsed.value === '__proto__') return true;
    if (!parsed.issues.length) return visitor.child(key, partOf(def.valueType), value[key]);
    // Zod tries a key that looks like a number again, as one.
    if (!refusesBadKeys || !Number.isNaN(Number(key))) return true;
    const issue = { code: 'invalid_key', origin: 'record', issues: finish(parsed.issues, context) };
    return visitor.badKeys({ ...issue, input: key, path: [key], inst: node });
  });
}
