import { compile, config, version, type $ZodType } from 'zod/v4/core';
import { withLinearPatterns } from './affix-patterns.js';
import { classOf, FORMATS, isPureNode } from './purity.js';
import { defOf, type Def, type Node, type Schema } from './schema.js';
import { childrenOf } from './walk.js';

/** The minor versions of Zod whose compiler this library is tested against. */
export const TESTED_ZOD = ['4.6'];

/** Returns the parsed data of a valid value, and `undefined` for any other. */
export type Compiled = (value: unknown) => { success: true; data: unknown } | undefined;

// Past 500 nodes, compiled code is seldom faster. Compiling takes about 20 ms for each 1,000.
const MAX_NODES = { automatic: 500, forced: 10_000 };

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

const ALWAYS_COMPILABLE = new Set(
  `NumberFormat BigIntFormat Boolean Date Enum Literal Null Undefined Void Never Any Unknown Array
  Union DiscriminatedUnion Optional Nullable Readonly Transform`.split(/\s+/),
);

/**
 * Compiles a schema, if it is compilable or `isForced` by `compile: true`. Zod's compiler has bugs,
 * so "compilable" is a list of what the tests show it to get right.
 */
export function compileSchema(schema: Schema, isForced: boolean): Compiled | undefined {
  const nodes = listInlined(schema, isForced ? MAX_NODES.forced : MAX_NODES.automatic);
  if (config().jitless || !nodes?.every(isForced ? isWorthTrying : isCompilable)) return undefined;

  // On invalid input, a compiled schema calls its source's `safeParse`. The caller does that here.
  const source = Object.create(schema, { safeParse: { value: () => undefined } }) as Schema;
  const compiled = withLinearPatterns(nodes, () => compile(source));
  // `compile` returns its argument if it cannot compile it, or if `new Function` is forbidden.
  return compiled && compiled !== source ? (compiled.safeParse as Compiled) : undefined;
}

/** Lists a node once for each place where the compiler writes its code, or gives up past `max`. */
function listInlined(root: $ZodType, max: number): Node[] | undefined {
  const nodes: Node[] = [root];
  try {
    for (const node of nodes) {
      const def = defOf(node);
      for (const child of childrenOf(def)) {
        for (let copies = copiesOf(child as $ZodType, def); copies--;) nodes.push(child);
      }
      if (nodes.length > max) return undefined;
    }
    return nodes;
  } catch {
    // A getter may refer to a schema that is not defined yet.
    return undefined;
  }
}

// A child is written for each key of an enum record, and twice if it may also run when absent.
function copiesOf({ _zod: child }: $ZodType, { type, keyType }: Def): number {
  if (type === 'record') return keyType?._zod.values?.size || 1;
  if (type === 'optional') return child.optin === 'defaulted' ? 2 : 1;
  return type === 'tuple' && child.optout ? 2 : 1;
}

// The compiler reads only a node's definition, so it would miss what a subclass overrides.
function isWorthTrying(node: Node): boolean {
  const { type, check } = defOf(node);
  if (type === 'custom' || (check && !type)) return true;
  return classOf(node) !== '' && !/intersection|success/.test(type) && !isCompiled(node);
}

function isCompilable(node: Node): boolean {
  if (!isPureNode(node)) return false;
  const name = classOf(node);
  const def = defOf(node);
  if (FORMATS.has(name) && !isOwnFormat(def, name)) return false;
  if (name === 'CheckOverwrite') return !String(def.tx).includes('normalize');
  // Any other check is judged together with the schema that has it.
  if (!def.type) return true;
  const hasOddCheck = def.checks?.some((check) => !suitsKind(check, def.type));
  const versions = [version, (node as $ZodType)._zod.version];
  const isTested = versions.every(({ major, minor }) => TESTED_ZOD.includes(`${major}.${minor}`));
  if (hasOddCheck || !isTested || isCompiled(node)) return false;
  switch (name) {
    case 'String':
    case 'Number':
    case 'BigInt':
      return !def.format;
    case 'Object':
      return !def.catchall || ['never', 'unknown', 'any'].includes(defOf(def.catchall).type);
    case 'Tuple':
      // With a rest, the compiler and the interpreter disagree on which items are required.
      return !def.rest || !def.items?.some(mayTakeUndefined);
    case 'Record': {
      const { checks, coerce } = defOf(def.keyType as $ZodType);
      return classOf(def.keyType as $ZodType) === 'String' && !checks?.length && !coerce;
    }
    case 'Default':
      return hasConstantDefault(def);
    case 'Pipe':
      // The only pure transform is the one that `fromForm` makes.
      return classOf(def.in as $ZodType) === 'Transform' || isStringOrPipeOfStrings(node);
    default:
      return FORMATS.has(name) || ALWAYS_COMPILABLE.has(name);
  }
}

function isStringOrPipeOfStrings(node: Node): boolean {
  const { type, in: start, out } = defOf(node);
  if (type !== 'pipe') return type === 'string';
  return isStringOrPipeOfStrings(start as $ZodType) && isStringOrPipeOfStrings(out as $ZodType);
}

function suitsKind(check: Node, kind: string): boolean {
  const name = classOf(check);
  if (!CHECKS[kind]?.includes(name)) return false;
  const { value } = defOf(check);
  return !BOUNDS.includes(name) || (value instanceof Date ? 'date' : typeof value) === kind;
}

// The compiler chooses a format's test by these settings, but the interpreter by its class.
function isOwnFormat(def: Def, name: string): boolean {
  const hasUrlSettings = ['normalize', 'hostname', 'protocol'].some((key) => key in def);
  return def.format === FORMATS.get(name) && (name === 'URL' || !hasUrlSettings);
}

function isCompiled(node: Node): boolean {
  return !!(node as $ZodType)._zod.bag.validator;
}

function mayTakeUndefined(schema: $ZodType): boolean {
  const { type, coerce, values, innerType, options } = defOf(schema);
  if (innerType && type !== 'optional' && type !== 'default') return mayTakeUndefined(innerType);
  if (options) return options.some(mayTakeUndefined);
  if (values) return values.includes(undefined);
  return !!coerce || /^(optional|default|pipe|any|unknown|undefined|void)$/.test(type);
}

// Zod hides whether a default is a function, so this reads it twice and compares.
function hasConstantDefault(def: Def): boolean {
  try {
    return isSameData(def.defaultValue, def.defaultValue);
  } catch {
    return false;
  }
}

// Zod makes a shallow copy of a constant default for each use.
function isSameData(first: unknown, second: unknown): boolean {
  if (typeof first !== 'object' || !first) return Object.is(first, second);
  const prototype: unknown = Object.getPrototypeOf(first);
  const isPlainData = prototype === Object.prototype || prototype === Array.prototype;
  const isShared = ([key, value]: [string, unknown]): boolean =>
    Object.is(value, (second as Record<string, unknown>)[key]);
  return isPlainData && first !== second && Object.entries(first).every(isShared);
}
