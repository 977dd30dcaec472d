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
  version,
  type $ZodCheck,
  type $ZodType,
} from 'zod/v4/core';
import { defOf, PURE, type Callback } from './schema.js';
import { everyNode } from './walk.js';

const KINDS = new Set(
  `string number boolean bigint symbol null undefined void never any unknown date nan file enum
  literal template_literal object record array tuple map set union intersection optional nullable
  nonoptional default prefault catch success readonly pipe transform lazy`.split(/\s+/),
);

const CHECKS = new Set(
  `less_than greater_than multiple_of number_format bigint_format max_size min_size size_equals
  max_length min_length length_equals string_format mime_type overwrite describe meta`.split(/\s+/),
);

// Compiled, these can accept a key that is missing, or send a union down another branch. The
// differential test holds the cases.
const MISCOMPILED = new Set(['intersection', 'success']);

const CALLBACK_KEYS = ['fn', 'tx', 'when', 'transform', 'catchValue'];

let builtIns: Set<string> | undefined;

/** Whether a schema holds no callback of the user's, so that it is sync and safe to run twice. */
export function isPure(schema: $ZodType): boolean {
  return everyNode(
    schema,
    (node, def) =>
      isKnown(node) &&
      hasNoCallback(def) &&
      (def.checks ?? []).every(
        (check) => CHECKS.has(defOf(check).check ?? '') && hasNoCallback(defOf(check)),
      ),
  );
}

/** Whether `z.compile` gives this schema the answers that Zod's interpreter does. */
export function isCompilable(schema: $ZodType): boolean {
  return everyNode(schema, (node, { type }) => isZods(node) && !MISCOMPILED.has(type));
}

function isKnown(node: $ZodType): boolean {
  return KINDS.has(defOf(node).type) && isZods(node);
}

// The compiler goes by a node's definition, so it would miss what a subclass has overridden.
function isZods({ _zod }: $ZodType): boolean {
  return (
    _zod.version.minor === version.minor && [..._zod.traits].every((name) => /^[$_]?Zod/.test(name))
  );
}

function hasNoCallback(def: object): boolean {
  builtIns ??= listBuiltIns();
  return callbacksOf(def).every(
    (callback) =>
      PURE in callback || '~constantCatch' in callback || builtIns?.has(String(callback)),
  );
}

function callbacksOf(def: object): Callback[] {
  return CALLBACK_KEYS.flatMap((key) => (def as Record<string, Callback | undefined>)[key] ?? []);
}

// Zod builds `.trim()` and its like as it builds a user's `.overwrite()`, from a fresh closure.
// Only the source text tells them apart.
function listBuiltIns(): Set<string> {
  const samples: ($ZodType | $ZodCheck)[] = [
    _trim(),
    _toLowerCase(),
    _toUpperCase(),
    _normalize(),
    _minLength(0),
    _minSize(0),
    _stringbool({}),
    _stringFormat($ZodCustomStringFormat, '', /^/),
  ];
  return new Set(samples.flatMap((sample) => callbacksOf(defOf(sample))).map(String));
}
