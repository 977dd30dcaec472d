import { compile, config, version, type $ZodType } from 'zod/v4/core';
import { classOf, FORMATS, isPureNode } from './purity.js';
import { defOf, type Def, type Node, type Schema } from './schema.js';
import { listNodes, nodesWhere } from './walk.js';

/** The minor versions of Zod whose compiler and insides the tests have been run against. */
export const TESTED_ZOD = ['4.6'];

/** Gives the parsed data of a value that is valid, and says nothing more of any other. */
export type Compiled = (value: unknown) => { success: true; data: unknown } | undefined;

const LENGTHS = ['CheckMinLength', 'CheckMaxLength', 'CheckLengthEquals'];
const BOUNDS = ['CheckLessThan', 'CheckGreaterThan', 'CheckMultipleOf'];

/** The checks that each kind of schema may have. Any other kind may have none. */
const CHECKS: Record<string, string[]> = {
  string: [...LENGTHS, ...FORMATS.keys(), 'CheckOverwrite'],
  number: [...BOUNDS, 'CheckNumberFormat', 'NumberFormat'],
  bigint: [...BOUNDS, 'CheckBigIntFormat', 'BigIntFormat'],
  date: ['CheckLessThan', 'CheckGreaterThan'],
  array: LENGTHS,
};

const ALWAYS_PLAIN = new Set(
  `NumberFormat BigIntFormat Boolean Date Enum Literal Null Undefined Void Never Any Unknown Array
  Union DiscriminatedUnion Optional Nullable Readonly Transform`.split(/\s+/),
);

export function isTestedZod(schema: $ZodType): boolean {
  const versions = [version, schema._zod.version];
  return versions.every(({ major, minor }) => TESTED_ZOD.includes(`${major}.${minor}`));
}

/**
 * Compiles a schema that is plain, or that the user has vouched for. Zod's compiler is a second
 * implementation, so what is plain is a list of what the tests have shown it to get right.
 */
export function compileSchema(schema: Schema, isVouchedFor: boolean): Compiled | undefined {
  const test = isVouchedFor ? isWorthTrying : isPlain;
  if (config().jitless || !nodesWhere(listNodes(schema), test).has(schema)) return undefined;

  // A compiled schema falls back on its source's `safeParse`. This source leaves that to the caller.
  const source = Object.create(schema, { safeParse: { value: () => undefined } }) as Schema;
  const compiled = compile(source);
  // `compile` hands back its argument when it cannot do the job, or `new Function` is barred.
  return compiled === source ? undefined : (compiled.safeParse as Compiled);
}

// The compiler goes by a node's definition, so it would miss what a subclass has overridden.
function isWorthTrying(node: Node): boolean {
  const { type, check } = defOf(node);
  if (type === 'custom' || (check && !type)) return true;
  const isCompiledAlready = !!(node as $ZodType)._zod.bag.validator;
  return (
    classOf(node) !== '' && type !== 'intersection' && type !== 'success' && !isCompiledAlready
  );
}

function isPlain(node: Node): boolean {
  if (!isPureNode(node)) return false;
  const name = classOf(node);
  const def = defOf(node);
  if (FORMATS.has(name) && !isOwnFormat(def, name)) return false;
  // `.normalize()` is the one built-in of this class that is not on the list.
  if (name === 'CheckOverwrite') return !String(def.tx).includes('normalize');
  // Whether any other check belongs is up to the schema that has it.
  if (!def.type) return true;
  const suits = (check: Node): boolean => suitsKind(check, def.type);
  if (!isTestedZod(node as $ZodType) || isRewired(node) || !(def.checks ?? []).every(suits)) {
    return false;
  }
  return FORMATS.has(name) || ALWAYS_PLAIN.has(name) || isPlainWith(name, def);
}

/** The classes that are plain only with some settings. */
function isPlainWith(name: string, def: Def): boolean {
  switch (name) {
    case 'String':
    case 'Number':
    case 'BigInt':
      return !def.format;
    case 'Object':
      return !def.catchall || ['never', 'unknown', 'any'].includes(defOf(def.catchall).type);
    case 'Tuple':
      // With a rest, only the compiler counts the items that are required.
      return !def.rest || !def.items?.some(mayTakeUndefined);
    case 'Record': {
      const { checks, coerce } = defOf(def.keyType as $ZodType);
      return classOf(def.keyType as $ZodType) === 'String' && !checks?.length && !coerce;
    }
    case 'Default':
      return hasConstantDefault(def);
    case 'Pipe':
      // The only pure transform is the one that `fromForm` makes.
      return classOf(def.in as $ZodType) === 'Transform';
    default:
      return false;
  }
}

function suitsKind(check: Node, kind: string): boolean {
  const name = classOf(check);
  if (!CHECKS[kind]?.includes(name)) return false;
  const { value } = defOf(check);
  return !BOUNDS.includes(name) || (value instanceof Date ? 'date' : typeof value) === kind;
}

// The compiler picks a format's test by these settings, and the interpreter by its class.
function isOwnFormat(def: Def, name: string): boolean {
  const hasUrlSettings = ['normalize', 'hostname', 'protocol'].some((key) => key in def);
  return def.format === FORMATS.get(name) && (name === 'URL' || !hasUrlSettings);
}

/** Whether something other than Zod's own code has taken over a node's parse. */
function isRewired(node: Node): boolean {
  const internals = (node as $ZodType)._zod;
  const { bag, traits, def } = internals;
  const hasChecks = traits.has('$ZodCheck') || !!def.checks?.length;
  return !!bag.validator || (!hasChecks && internals.run !== internals.parse);
}

function mayTakeUndefined(schema: $ZodType): boolean {
  const { type, coerce, values, innerType, options } = defOf(schema);
  if (innerType && type !== 'optional' && type !== 'default') return mayTakeUndefined(innerType);
  if (options) return options.some(mayTakeUndefined);
  if (values) return values.includes(undefined);
  return !!coerce || /^(optional|default|pipe|any|unknown|undefined|void)$/.test(type);
}

// Zod hides whether a default is a function, so the only way to tell is to ask for it twice.
function hasConstantDefault(def: Def): boolean {
  try {
    return isSameData(def.defaultValue, def.defaultValue);
  } catch {
    return false;
  }
}

// Zod copies a constant's top level for each use, and shares all that is below it.
function isSameData(first: unknown, second: unknown): boolean {
  if (typeof first !== 'object' || !first) return Object.is(first, second);
  const prototype: unknown = Object.getPrototypeOf(first);
  const isPlainData = prototype === Object.prototype || prototype === Array.prototype;
  const isShared = ([key, value]: [string, unknown]): boolean =>
    Object.is(value, (second as Record<string, unknown>)[key]);
  return isPlainData && first !== second && Object.entries(first).every(isShared);
}
