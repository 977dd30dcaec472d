import * as core from 'zod/v4/core';
import {
  COMPILED_PART,
  defOf,
  PURE,
  WRAPPED,
  type Callback,
  type Node,
  type Wrapper,
} from './schema.js';
import { listNodes, oncePerSchema, selfOrDescendant } from './walk.js';

// A node is pure if it runs only Zod's own code. It is then synchronous, and safe to run twice.
// A user's code can get into a node as a callback, through a subclass, or by replacing its parse.
//
// One callback cannot be seen: the function in `.default(fn)`, which Zod hides behind a getter. Its
// node counts as pure, and the code that must not run it twice looks for defaults itself.
//
// A node that is not recognized counts as impure. So if Zod changes, gates stay correct and lose
// their shortcuts, and test/zod/purity.test.ts fails.

/** Zod's classes of string format, each with the name of its format. */
// prettier-ignore
export const FORMATS = new Map<string, string>(Object.entries({
  Email: 'email', GUID: 'guid', UUID: 'uuid', URL: 'url', Emoji: 'emoji', NanoID: 'nanoid',
  CUID: 'cuid', CUID2: 'cuid2', ULID: 'ulid', XID: 'xid', KSUID: 'ksuid',
  IPv4: 'ipv4', IPv6: 'ipv6', MAC: 'mac', CIDRv4: 'cidrv4', CIDRv6: 'cidrv6',
  Base64: 'base64', Base64URL: 'base64url', E164: 'e164', IBAN: 'iban', JWT: 'jwt',
  CreditCard: 'credit_card',
  ISODateTime: 'datetime', ISODate: 'date', ISOTime: 'time', ISODuration: 'duration',
  CheckRegex: 'regex', CheckLowerCase: 'lowercase', CheckUpperCase: 'uppercase',
  CheckStartsWith: 'starts_with', CheckEndsWith: 'ends_with',
}));

/** Zod's other classes, except those that always hold a callback or a promise. */
// prettier-ignore
const OTHER_CLASSES = new Set<string>([
  'Type', 'String', 'StringFormat', 'CustomStringFormat', 'Number', 'NumberFormat', 'BigInt',
  'BigIntFormat', 'Boolean', 'Date', 'Symbol', 'Null', 'Undefined', 'Void', 'Never', 'Any',
  'Unknown', 'NaN', 'File', 'Enum', 'Literal', 'TemplateLiteral',
  'Object', 'ObjectJIT', 'Record', 'Array', 'Tuple', 'Map', 'Set',
  'Union', 'DiscriminatedUnion', 'Xor', 'Intersection',
  'Optional', 'ExactOptional', 'Nullable', 'NonOptional', 'Default', 'Prefault', 'Catch',
  'Success', 'Readonly', 'Pipe', 'Preprocess', 'Codec', 'Transform', 'Lazy',
  'Check', 'CheckLessThan', 'CheckGreaterThan', 'CheckMultipleOf', 'CheckNumberFormat',
  'CheckBigIntFormat', 'CheckMaxSize', 'CheckMinSize', 'CheckSizeEquals', 'CheckMaxLength',
  'CheckMinLength', 'CheckLengthEquals', 'CheckStringFormat', 'CheckIncludes', 'CheckMimeType',
  'CheckOverwrite',
]);

/** The keys of a definition that may hold a function which runs during a parse. */
const CALLBACK_KEYS = ['fn', 'tx', 'when', 'transform', 'catchValue'];

interface ZodClass {
  /** Its name without a prefix, or `undefined` if it is not one of the classes above. */
  name: string | undefined;
  /** The source texts of the `run` and `parse` functions that Zod gives its nodes. */
  sources: string[];
}

/** What `$constructor` in Zod's core/core.js puts on a node. A check has no `run` or `parse`. */
type Internals = Partial<core.$ZodType['_zod']>;

const classes = new WeakMap<object, ZodClass>();
let builtInSources: Set<string> | undefined;

/** Whether a node is pure, not counting its children. */
export function isPureNode(node: Node): boolean {
  const name = classOf(node);
  const def = defOf(node);
  if (name === undefined) return false;
  if (name === 'Check') return def.check === 'describe' || def.check === 'meta';
  // `_stringFormat` in Zod's core/api.js does not reset `lastIndex`, so these flags give it state.
  if (name === 'CustomStringFormat' && /[gy]/.test(def.pattern?.flags ?? '')) return false;
  return callbacksOf(node).every(isBuiltIn);
}

/** Like `!isPureNode`, which cannot see whether a default is a function. Every default counts here. */
export function mayRunUserCode(node: Node): boolean {
  return !isPureNode(node) || 'defaultValue' in defOf(node);
}

/** The nodes of a schema that are not pure, or that contain such a node. */
export const impureNodesOf = /* @__PURE__ */ oncePerSchema((schema): ReadonlySet<Node> => {
  const nodes = listNodes(schema);
  const isImpure = selfOrDescendant(nodes, (node) => !isPureNode(node));
  return new Set([schema, ...nodes.keys()].filter(isImpure));
});

/**
 * A node's Zod class, such as `'Email'`. It is `undefined` for a subclass, and for a node whose
 * parse has been replaced, because their definitions do not say what they do.
 */
export function classOf(node: Node): string | undefined {
  const zodClass = zodClassOf(node);
  if (zodClass?.name === undefined) return undefined;
  const isCheckOnly = !defOf(node).type;
  return isCheckOnly || hasZodsOwnParse(node as core.$ZodType, zodClass)
    ? zodClass.name
    : undefined;
}

function zodClassOf(node: Node): ZodClass | undefined {
  const { constr, traits } = node._zod as Internals;
  // A subclass that was made with `extends` has its parent's `constr`, and another prototype.
  if (!constr || !traits || Object.getPrototypeOf(node) !== constr.prototype) return undefined;
  let zodClass = classes.get(constr);
  if (!zodClass) {
    const name = nameOfClass(constr.name, traits);
    const isSchema = name !== undefined && !!defOf(node).type;
    zodClass = { name, sources: isSchema ? listZodSources(node as core.$ZodType) : [] };
    classes.set(constr, zodClass);
  }
  return zodClass;
}

/** @param traits the names of the class and of all those that it extends, its own first */
function nameOfClass(constructorName: string, traits: Set<string>): string | undefined {
  const names = [...traits].map((trait) => trait.replace(/^[$_]?Zod(Mini)?/, ''));
  // Each class of `zod` and `zod/mini` extends the core class of the same name.
  const isListed = (name: string): boolean =>
    traits.has(`$Zod${name}`) && (OTHER_CLASSES.has(name) || FORMATS.has(name));
  if (!/^\$?Zod/.test(constructorName) || !names.every(isListed)) return undefined;
  // The base class has no parse of its own.
  return names[0] === 'Type' ? undefined : names[0];
}

function hasZodsOwnParse(node: core.$ZodType, { sources }: ZodClass): boolean {
  // In Zod's `$ZodType`, `run` is `parse` followed by the checks. Here the checks would not run.
  if (defOf(node).checks?.length && node._zod.run === node._zod.parse) return false;
  // Zod makes `run` and `parse` anew for each node, so they are compared by source text.
  // A Set would be slower, because it hashes each long text.
  return sourcesOf(node).every((text) => sources.includes(text));
}

/** Builds blank nodes of a node's class, with none of the user's checks, callbacks or metadata. */
function listZodSources(node: core.$ZodType): string[] {
  const { type, format } = defOf(node);
  const sources: string[] = [];
  // `run` is another function if the node has checks.
  for (const checks of [[], [core._maxLength(0)]]) {
    const empty = { shape: {}, entries: {}, options: [], items: [], parts: [], values: [0] };
    try {
      const blank = new node._zod.constr({ type, format, checks, ...empty });
      sources.push(...sourcesOf(blank));
      // `attach` in Zod's core/memoizer.js wraps a container's parse, and the first parse unwraps it.
      void blank._zod.parse({ value: 0, issues: [] }, {});
      sources.push(...sourcesOf(blank));
    } catch {
      // A blank wrapper, such as an optional, has nothing to parse with.
    }
  }
  return sources;
}

function sourcesOf({ _zod }: core.$ZodType): string[] {
  const { run, parse } = _zod as { run: Callback; parse: Callback };
  // `fromForm` replaces the `run` of its own pipe.
  const originals = PURE in run ? [parse] : [parse, run];
  return originals.map((method) => String(withoutWrappers(method)));
}

/** Looks through a listener, a compiled part, and the wrapper that Zod's core/compile.js adds. */
function withoutWrappers(method: Callback): Callback {
  const marked = method as Wrapper;
  const inner = marked.__originalRun ?? marked[WRAPPED] ?? marked[COMPILED_PART]?.original;
  return inner ? withoutWrappers(inner) : method;
}

/** Whether a callback is Zod's or this library's, and not the user's. */
export function isBuiltIn(callback: Callback): boolean {
  builtInSources ??= listBuiltInSources();
  // `constantCatch` in Zod's core/util.js marks the function that it makes for `.catch(value)`.
  return PURE in callback || '~constantCatch' in callback || builtInSources.has(String(callback));
}

function callbacksOf(node: Node): Callback[] {
  return CALLBACK_KEYS.map((key) => Reflect.get(defOf(node), key) as Callback).filter(Boolean);
}

// Zod's core/api.js makes `.trim()` in the same way as a user's `.overwrite()`. Only the source
// text tells them apart, so this takes it from one sample of each built-in callback.
function listBuiltInSources(): Set<string> {
  const samples: Node[] = [
    core._trim(),
    core._toLowerCase(),
    core._toUpperCase(),
    core._normalize(),
    core._minLength(0),
    core._minSize(0),
    core._stringbool({}),
    core._stringFormat(core.$ZodCustomStringFormat, '', /^/),
  ];
  return new Set(samples.flatMap(callbacksOf).map(String));
}
