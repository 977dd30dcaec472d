import { version, type $ZodType } from 'zod/v4/core';
import { classOf, FORMATS, isPureNode } from './purity.js';
import { defOf, type Def, type Node } from './schema.js';

// Zod's compiler (core/compile.js) is a second implementation of Zod, with bugs of its own. So a
// node is compilable only if it is on a list of what test/zod/compile.test.ts shows to be right.
// `z.hex()`, `z.hostname()` and `z.hash()` are not, because Zod builds them as custom formats.

/** The minor versions of Zod whose compiler this library is tested against. */
export const TESTED_ZOD = ['4.6'];

export const LENGTHS = ['CheckMinLength', 'CheckMaxLength', 'CheckLengthEquals'];
const BOUNDS = ['CheckLessThan', 'CheckGreaterThan', 'CheckMultipleOf'];

/**
 * The checks that each kind of schema may have. Any other kind may have none.
 *
 * `CheckIncludes` is left out. With a `position`, `generateStringFormatCheck` refuses text with a
 * line break that the interpreter accepts, and a union would then take another branch.
 */
const CHECKS: Record<string, string[]> = {
  string: [...LENGTHS, ...FORMATS.keys(), 'CheckOverwrite'],
  number: [...BOUNDS, 'CheckNumberFormat', 'NumberFormat'],
  bigint: [...BOUNDS, 'CheckBigIntFormat', 'BigIntFormat'],
  date: ['CheckLessThan', 'CheckGreaterThan'],
  array: LENGTHS,
};

// `Transform` is here for the one that `fromForm` makes. A user's transform is not pure.
// prettier-ignore
const ALWAYS_COMPILABLE = new Set<string>([
  'NumberFormat', 'BigIntFormat', 'Boolean', 'Date', 'Enum', 'Literal', 'Null', 'Undefined', 'Void',
  'Never', 'Any', 'Unknown', 'Array', 'Union', 'DiscriminatedUnion', 'Optional', 'Nullable',
  'Readonly', 'Transform',
]);

/** The classes that are compilable only with some settings. */
const CONDITIONS: Record<string, (def: Def) => boolean> = {
  String: hasNoFormat,
  Number: hasNoFormat,
  BigInt: hasNoFormat,
  Object: stripsRefusesOrKeepsOtherKeys,
  Tuple: hasClearRequiredItems,
  Record: hasPlainStringKeys,
  Default: hasConstantDefault,
  Pipe: (def) => isFormPipe(def) || isStringOrPipeOfStrings(def),
};

// prettier-ignore
const TAKING_UNDEFINED = new Set<string>([
  'optional', 'default', 'pipe', 'any', 'unknown', 'undefined', 'void',
]);

/** Whether a node may be compiled without the user asking for it. Its children are judged apart. */
export function isCompilable(node: Node): boolean {
  const name = classOf(node);
  const def = defOf(node);
  if (name === undefined || !isPureNode(node)) return false;
  if (FORMATS.has(name) && !isOwnFormat(def, name)) return false;
  // Of Zod's own overwrites, only `.trim()` and the changes of letter case are tested.
  if (name === 'CheckOverwrite') return !String(def.tx).includes('normalize');
  // Any other check is judged together with the schema that has it.
  return !def.type || isCompilableSchema(node as $ZodType, name);
}

function isCompilableSchema(schema: $ZodType, name: string): boolean {
  const def = defOf(schema);
  const { checks = [] } = def;
  if (!isFromTestedZod(schema) || hasOwnParser(schema)) return false;
  if (!checks.every((check) => suitsKind(check, def.type))) return false;
  return CONDITIONS[name]?.(def) ?? (FORMATS.has(name) || ALWAYS_COMPILABLE.has(name));
}

/** Whether a node may be compiled under `compile: true`. */
export function isWorthTrying(node: Node): boolean {
  const { type, check } = defOf(node);
  if (type === 'custom' || (check && !type)) return true;
  // For these, `fastPathAcceptsAbsence` and `generateIntersectionCheck` differ from the interpreter.
  if (type === 'intersection' || type === 'success') return false;
  // The compiler reads only a node's definition, so it would miss what a subclass overrides.
  return classOf(node) !== undefined && !isCompiled(node as $ZodType);
}

/** The compiler and the schema may come from two copies of Zod. */
function isFromTestedZod(schema: $ZodType): boolean {
  const versions = [version, schema._zod.version];
  return versions.every(({ major, minor }) => TESTED_ZOD.includes(`${major}.${minor}`));
}

/** Whether the user has passed it through `z.compile`, which sets this field. */
function isCompiled(schema: $ZodType): boolean {
  return !!schema._zod.bag.validator;
}

/** Whether `z.withParser` has given it a parser. Only the code of Zod's own compiler has this field. */
function hasOwnParser(schema: $ZodType): boolean {
  return isCompiled(schema) && !('definite' in (schema._zod.bag.validator as object));
}

// `generateChecks` assumes that a value has the type that a check is made for.
function suitsKind(check: Node, kind: string): boolean {
  const name = classOf(check);
  if (name === undefined || !CHECKS[kind]?.includes(name)) return false;
  if (!BOUNDS.includes(name)) return true;
  const { value: bound } = defOf(check);
  return (bound instanceof Date ? 'date' : typeof bound) === kind;
}

// `generateStringFormatCheck` chooses a test by these settings, but the interpreter by the class.
function isOwnFormat(def: Def, name: string): boolean {
  const hasUrlSettings = ['normalize', 'hostname', 'protocol'].some((key) => key in def);
  return def.format === FORMATS.get(name) && (name === 'URL' || !hasUrlSettings);
}

// `generateStringCheck` would test such a format, which the interpreter ignores on a plain class.
function hasNoFormat({ format }: Def): boolean {
  return !format;
}

function stripsRefusesOrKeepsOtherKeys({ catchall }: Def): boolean {
  return !catchall || ['never', 'unknown', 'any'].includes(defOf(catchall).type);
}

// With a rest, `generateTupleCheck` and the interpreter disagree on which items are required.
function hasClearRequiredItems({ rest, items = [] }: Def): boolean {
  return !rest || !items.some(mayTakeUndefined);
}

function mayTakeUndefined(schema: $ZodType): boolean {
  const { type, coerce, values, innerType, options } = defOf(schema);
  if (coerce || TAKING_UNDEFINED.has(type)) return true;
  if (innerType) return mayTakeUndefined(innerType);
  if (options) return options.some(mayTakeUndefined);
  return !!values?.includes(undefined);
}

function hasPlainStringKeys({ keyType }: Def): boolean {
  const { checks, coerce } = defOf(keyType as $ZodType);
  return classOf(keyType as $ZodType) === 'String' && !checks?.length && !coerce;
}

// The only pure transform is the one that `fromForm` makes.
function isFormPipe(def: Def): boolean {
  return classOf(def.in as $ZodType) === 'Transform';
}

function isStringOrPipeOfStrings(def: Def): boolean {
  if (def.type !== 'pipe') return def.type === 'string';
  return [def.in, def.out].every((end) => isStringOrPipeOfStrings(defOf(end as $ZodType)));
}

// `_default` in Zod's core/api.js hides a function behind a getter. So this reads the default twice.
function hasConstantDefault(def: Def): boolean {
  try {
    return isSameData(def.defaultValue, def.defaultValue);
  } catch {
    return false;
  }
}

// That getter makes a shallow copy of a constant default for each use.
function isSameData(first: unknown, second: unknown): boolean {
  if (typeof first !== 'object' || !first) return Object.is(first, second);
  const prototype: unknown = Object.getPrototypeOf(first);
  const isPlainData = prototype === Object.prototype || prototype === Array.prototype;
  const isShared = ([key, value]: [string, unknown]): boolean =>
    Object.is(value, (second as Record<string, unknown>)[key]);
  return isPlainData && first !== second && Object.entries(first).every(isShared);
}
