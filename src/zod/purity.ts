import * as core from 'zod/v4/core';
import { defOf, PURE, WRAPPED, type Callback, type Node } from './schema.js';
import { holding, listNodes } from './walk.js';

// A node is pure if it runs only Zod's own code. It is then synchronous, and safe to run twice.

/** Zod's classes of string format, each with the name of its format. */
export const FORMATS = new Map(
  `Email GUID UUID URL Emoji NanoID CUID CUID2 ULID XID KSUID IPv4 IPv6 MAC CIDRv4 CIDRv6 Base64
  Base64URL E164 IBAN JWT CreditCard:credit_card ISODateTime:datetime ISODate:date ISOTime:time
  ISODuration:duration CheckRegex:regex CheckLowerCase:lowercase CheckUpperCase:uppercase
  CheckStartsWith:starts_with CheckEndsWith:ends_with`
    .split(/\s+/)
    .map((entry) => {
      const [name = '', format = name.toLowerCase()] = entry.split(':');
      return [name, format];
    }),
);

// Zod's other classes, except those that always hold a callback or a promise.
const CLASSES = new Set(
  `Type String StringFormat CustomStringFormat Number NumberFormat BigInt BigIntFormat Boolean Date
  Symbol Null Undefined Void Never Any Unknown NaN File Enum Literal TemplateLiteral Object ObjectJIT
  Record Array Tuple Map Set Union DiscriminatedUnion Xor Intersection Optional ExactOptional
  Nullable NonOptional Default Prefault Catch Success Readonly Pipe Preprocess Codec Transform Lazy
  Check CheckLessThan CheckGreaterThan CheckMultipleOf CheckNumberFormat CheckBigIntFormat
  CheckMaxSize CheckMinSize CheckSizeEquals CheckMaxLength CheckMinLength CheckLengthEquals
  CheckStringFormat CheckIncludes CheckMimeType
  CheckOverwrite`.split(/\s+/),
);

const CALLBACK_KEYS = ['fn', 'tx', 'when', 'transform', 'catchValue'];

/** Each class's name, and the source texts of the functions that Zod gives its nodes. */
const classes = new WeakMap<object, { name: string; sources: string[] }>();
let builtIns: Set<string> | undefined;

/** A node's Zod class, such as `'Email'`, or `''` for a subclass or a node with a replaced parse. */
export function classOf(node: Node): string {
  const { constr, traits, run, parse } = node._zod as Partial<core.$ZodType['_zod']>;
  if (!constr || !traits || Object.getPrototypeOf(node) !== constr.prototype) return '';
  const { type, checks } = defOf(node);
  let known = classes.get(constr);
  if (!known) {
    const names = [...traits].map((trait) => trait.replace(/^[$_]?Zod(Mini)?/, ''));
    // Each class of `zod` and `zod/mini` extends the core class of the same name.
    const isZods = (each: string): boolean =>
      traits.has(`$Zod${each}`) && (CLASSES.has(each) || FORMATS.has(each));
    const [name = ''] = names.every(isZods) && /^\$?Zod/.test(constr.name) ? names : [];
    const sources = name && type ? listZodSources(node as core.$ZodType) : [];
    classes.set(constr, (known = { name: name === 'Type' ? '' : name, sources }));
  }
  if (!type || !known.name) return known.name;
  // Zod makes `run` and `parse` anew for each node, so they are compared by source text.
  // A Set would be slower, because it hashes each long text.
  const isIntact = sourcesOf(node as core.$ZodType).every((text) => known.sources.includes(text));
  return isIntact && !(checks?.length && run === parse) ? known.name : '';
}

/** Builds blank nodes of a node's class, with none of the user's checks, callbacks or metadata. */
function listZodSources(node: core.$ZodType): string[] {
  const { type, format } = defOf(node);
  const sources: string[] = [];
  for (const checks of [[], [core._maxLength(0)]]) {
    const empty = { shape: {}, entries: {}, options: [], items: [], parts: [], values: [0] };
    try {
      const blank = new node._zod.constr({ type, format, checks, ...empty });
      sources.push(...sourcesOf(blank));
      // A container removes its own wrapper for circular references on its first parse.
      void blank._zod.parse({ value: 0, issues: [] }, {});
      sources.push(...sourcesOf(blank));
    } catch {
      // A blank wrapper, such as an optional, has nothing to parse with.
    }
  }
  return sources;
}

function sourcesOf({ _zod }: core.$ZodType): string[] {
  // Looks through this library's wrappers, and the one that `z.compile` adds.
  const { run, parse } = _zod as { run: object; parse: object };
  const original: unknown = Reflect.get(run, '__originalRun') ?? Reflect.get(run, WRAPPED) ?? run;
  return (PURE in run ? [parse] : [parse, original]).map(String);
}

/** Whether a node is pure, not counting its children. */
export function isPureNode(node: Node): boolean {
  const name = classOf(node);
  const def = defOf(node);
  if (name === 'Check') return def.check === 'describe' || def.check === 'meta';
  // Zod does not reset `lastIndex` of a custom format's pattern, so these flags give it state.
  if (name === 'CustomStringFormat' && /[gy]/.test(def.pattern?.flags ?? '')) return false;
  return name !== '' && callbacksOf(node).every(isBuiltIn);
}

/** The nodes of a schema that are not pure, or that contain such a node. */
export function impureNodesOf(schema: core.$ZodType): Set<Node> {
  const nodes = listNodes(schema);
  return new Set([schema, ...nodes.keys()].filter(holding(nodes, (node) => !isPureNode(node))));
}

export function isBuiltIn(callback: Callback): boolean {
  builtIns ??= listBuiltIns();
  return PURE in callback || '~constantCatch' in callback || builtIns.has(String(callback));
}

function callbacksOf(node: Node): Callback[] {
  return CALLBACK_KEYS.map((key) => Reflect.get(defOf(node), key) as Callback).filter(Boolean);
}

// Zod makes `.trim()` the same way as a user's `.overwrite()`. Only the source text differs.
function listBuiltIns(): Set<string> {
  const samples: Node[] = [core._trim(), core._toLowerCase(), core._toUpperCase()];
  samples.push(core._normalize(), core._minLength(0), core._minSize(0), core._stringbool({}));
  samples.push(core._stringFormat(core.$ZodCustomStringFormat, '', /^/));
  return new Set(samples.flatMap(callbacksOf).map(String));
}
