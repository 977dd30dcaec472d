import { util } from 'zod/v4/core';
import type { RawIssue } from '../schema.js';
import { fieldsOf, run, withMessages, type Context, type Plan } from './plan.js';

// For each kind of container: the children that Zod is certain to parse, and the keys that it
// would refuse. Each function follows the class of that kind in Zod's core/schemas.js.

/** Each function returns whether the visit should go on. */
export interface Visitor {
  /** `key` is `undefined` if Zod adds nothing to the path, as for the items of a set. */
  child: (key: PropertyKey | undefined, plan: Plan, value: unknown) => boolean;
  badKeys: (issue: RawIssue) => boolean;
  context: Context;
}

export interface Container {
  /** Whether a value has the type that this container looks inside. */
  opens: (value: unknown) => boolean;
  visit: (plan: Plan, value: never, visitor: Visitor) => void;
}

type Fields = Record<string, unknown>;

export const CONTAINERS: Record<string, Container> = {
  object: { opens: util.isObject, visit: visitObject },
  record: { opens: util.isPlainObject, visit: visitRecord },
  array: { opens: Array.isArray, visit: visitArray },
  tuple: { opens: Array.isArray, visit: visitTuple },
  set: { opens: (value) => value instanceof Set, visit: visitSet },
  map: { opens: (value) => value instanceof Map, visit: visitMap },
};

function visitArray({ def, planOf }: Plan, value: unknown[], visitor: Visitor): void {
  for (let index = 0; index < value.length; index++) {
    if (!visitor.child(index, planOf(def.element), value[index])) return;
  }
}

function visitTuple({ def, planOf }: Plan, value: unknown[], visitor: Visitor): void {
  const { items = [], rest } = def;
  // If a tuple is too short, Zod may report only its length.
  if (value.length < items.length) return;
  for (let index = 0; index < value.length; index++) {
    const item = items[index] ?? rest;
    if (!item || !visitor.child(index, planOf(item), value[index])) return;
  }
}

function visitSet({ def, planOf }: Plan, value: Set<unknown>, visitor: Visitor): void {
  for (const item of value) {
    if (!visitor.child(undefined, planOf(def.valueType), item)) return;
  }
}

function visitMap({ def, planOf }: Plan, value: Map<unknown, unknown>, visitor: Visitor): void {
  for (const [key, item] of value) {
    // Under a key that cannot be part of a path, `handleMapResult` makes an issue of another shape.
    if (typeof key !== 'string' && typeof key !== 'number') continue;
    if (!visitor.child(key, planOf(def.valueType), item)) return;
  }
}

function visitObject(object: Plan, value: Fields, visitor: Visitor): void {
  for (const { key, plan, mayBeLeftOut } of fieldsOf(object)) {
    if (mayBeLeftOut && !(key in value)) continue;
    if (!visitor.child(key, plan, value[key])) return;
  }
  if (object.def.catchall) visitUndeclaredKeys(object, value, visitor);
}

/** Follows `handleCatchall`. */
function visitUndeclaredKeys({ node, def, planOf }: Plan, value: Fields, visitor: Visitor): void {
  const { shape = {} } = def;
  const catchall = planOf(def.catchall);
  const keys: string[] = [];
  for (const key in value) {
    if (!Object.hasOwn(shape, key)) keys.push(key);
  }
  if (!keys.length) return;

  const isStrict = catchall.def.type === 'never';
  if (isStrict) {
    visitor.badKeys({ code: 'unrecognized_keys', keys, input: value, inst: node, continue: true });
    return;
  }
  for (const key of keys) {
    if (key !== '__proto__' && !visitor.child(key, catchall, value[key])) return;
  }
}

function visitRecord(record: Plan, value: Fields, visitor: Visitor): void {
  const { def, planOf } = record;
  const keyPlan = planOf(def.keyType);
  if (!keyPlan.isPure) return;

  for (const key of Object.keys(value)) {
    const parsedKey = run(keyPlan, key, visitor.context);
    if (key === '__proto__' || parsedKey.value === '__proto__') continue;
    const goesOn = parsedKey.issues.length
      ? visitBadKey(record, key, parsedKey.issues, visitor)
      : visitor.child(key, planOf(def.valueType), value[key]);
    if (!goesOn) return;
  }
}

function visitBadKey(record: Plan, key: string, keyIssues: RawIssue[], visitor: Visitor): boolean {
  const { node, def } = record;
  // A loose record keeps such a key, and one whose keys are an enum reports it in another way.
  if (def.mode === 'loose' || def.keyType?._zod.values) return true;
  // Zod tries a key that looks like a number again, as one.
  if (!Number.isNaN(Number(key))) return true;
  const issues = withMessages(keyIssues, visitor.context);
  const issue = { code: 'invalid_key', origin: 'record', issues };
  return visitor.badKeys({ ...issue, input: key, path: [key], inst: node });
}
