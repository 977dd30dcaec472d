import {
  $ZodCustomStringFormat,
  _minLength,
  _minSize,
  _normalize,
  _stringbool,
  _stringFormat,
  _toLowerCase,
  _toUpperCase,
  _trim,
  type $ZodType,
} from 'zod/v4/core';
import { defOf, PURE, type Callback, type Node } from './schema.js';
import { listNodes, nodesWhere } from './walk.js';

/** Zod's classes of string format, each with the name that it gives its format. */
export const FORMATS = new Map(
  `Email GUID UUID URL Emoji NanoID CUID CUID2 ULID XID KSUID IPv4 IPv6 MAC CIDRv4 CIDRv6 Base64
  Base64URL E164 IBAN JWT CreditCard:credit_card ISODateTime:datetime ISODate:date ISOTime:time
  ISODuration:duration CheckRegex:regex CheckLowerCase:lowercase CheckUpperCase:uppercase`
    .split(/\s+/)
    .map((entry) => {
      const [name = '', format = name.toLowerCase()] = entry.split(':');
      return [name, format];
    }),
);

// The rest of Zod's classes, but for those that are always a callback or a promise.
const CLASSES = new Set(
  `Type String StringFormat CustomStringFormat Number NumberFormat BigInt BigIntFormat Boolean Date
  Symbol Null Undefined Void Never Any Unknown NaN File Enum Literal TemplateLiteral Object ObjectJIT
  Record Array Tuple Map Set Union DiscriminatedUnion Xor Intersection Optional ExactOptional
  Nullable NonOptional Default Prefault Catch Success Readonly Pipe Preprocess Codec Transform Lazy
  Check CheckLessThan CheckGreaterThan CheckMultipleOf CheckNumberFormat CheckBigIntFormat
  CheckMaxSize CheckMinSize CheckSizeEquals CheckMaxLength CheckMinLength CheckLengthEquals
  CheckStringFormat CheckIncludes CheckStartsWith CheckEndsWith CheckMimeType
  CheckOverwrite`.split(/\s+/),
);

const CALLBACK_KEYS = ['fn', 'tx', 'when', 'transform', 'catchValue'];

const classNames = new WeakMap<object, string>();
let builtIns: Set<string> | undefined;

/** Which of Zod's classes a node is, such as `'Email'`. A subclass is none of them, and gets `''`. */
export function classOf(node: Node): string {
  const { constr, traits } = node._zod as Partial<$ZodType['_zod']>;
  if (!constr || !traits || Object.getPrototypeOf(node) !== constr.prototype) return '';
  let name = classNames.get(constr);
  if (name === undefined) {
    const names = [...traits].map((trait) => trait.replace(/^[$_]?Zod(Mini)?/, ''));
    // Each class of `zod` and `zod/mini` stands on the core's class of the same name.
    const isZods = (each: string): boolean =>
      traits.has(`$Zod${each}`) && (CLASSES.has(each) || FORMATS.has(each));
    name = names.every(isZods) && /^\$?Zod/.test(constr.name) ? (names[0] ?? '') : '';
    classNames.set(constr, name);
  }
  return name;
}

/** Whether a node, apart from its children, runs only Zod's code: it is sync, and safe to repeat. */
export function isPureNode(node: Node): boolean {
  const name = classOf(node);
  const def = defOf(node);
  if (name === 'Check') return def.check === 'describe' || def.check === 'meta';
  // Zod does not rewind a custom format's expression, so with these flags it remembers each use.
  if (name === 'CustomStringFormat' && /[gy]/.test(def.pattern?.flags ?? '')) return false;
  return name !== '' && name !== 'Type' && callbacksOf(node).every(isBuiltIn);
}

/** Whether a whole schema is free of the user's callbacks. */
export function isPure(schema: $ZodType): boolean {
  return nodesWhere(listNodes(schema), isPureNode).has(schema);
}

function isBuiltIn(callback: Callback): boolean {
  builtIns ??= listBuiltIns();
  return PURE in callback || '~constantCatch' in callback || builtIns.has(String(callback));
}

function callbacksOf(node: Node): Callback[] {
  const def = defOf(node) as unknown as Record<string, Callback | undefined>;
  return CALLBACK_KEYS.map((key) => def[key]).filter((callback) => !!callback);
}

// Zod builds `.trim()` and its like as it builds a user's `.overwrite()`, from a fresh closure.
// Only the source text tells them apart.
function listBuiltIns(): Set<string> {
  const samples: Node[] = [
    _trim(),
    _toLowerCase(),
    _toUpperCase(),
    _normalize(),
    _minLength(0),
    _minSize(0),
    _stringbool({}),
    _stringFormat($ZodCustomStringFormat, '', /^/),
  ];
  return new Set(samples.flatMap(callbacksOf).map(String));
}
