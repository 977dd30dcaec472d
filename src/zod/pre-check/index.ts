import { util, type $ZodType } from 'zod/v4/core';
import { canStopEarly } from '../early-stop.js';
import { classOf } from '../purity.js';
import { defOf, type Params, type RawIssue } from '../schema.js';
import { partsOf } from '../walk.js';
import { OPENS, visitChildren } from './children.js';
import { finish, rootPartOf, run, runChecks, runToCallback } from './part.js';
import type { Context, Part } from './part.js';

// The pre-check finds the first few issues in a large value, which costs far less than finding all.
// It runs no callback, and looks only where a failed child is certain to fail its parent. If it
// finds nothing, the value may still be invalid.

export interface Search {
  /** How many issues are enough. */
  limit: number;
  /** Whether a value is small enough for Zod to parse in one piece. */
  isSmall: (value: unknown) => boolean;
  /** Whether to give up at a part that has a callback, because that part might fail first. */
  inOrder?: boolean;
}

interface Walk extends Search {
  context: Context;
  /** Whether the walk is inside each part. */
  entered: Map<Part, boolean>;
  /** The issues of each recursive part, by value. */
  found: Map<Part, Map<unknown, RawIssue[]>>;
}

type Step = (part: Part, value: unknown, room: number, walk: Walk) => RawIssue[];

const NONE: RawIssue[] = [];
const GIVE_UP = /* @__PURE__ */ new Error('An earlier part may fail first');

/** Finds some of the issues that the schema itself would find in a value. */
export function findIssues(
  schema: $ZodType,
  value: unknown,
  params: Params,
  search: Search,
): RawIssue[] {
  const abortEarly = search.limit === 1 && canStopEarly(schema);
  const context = { error: params.error, abortEarly, async: false } as const;
  const walk: Walk = { ...search, context, entered: new Map(), found: new Map() };
  try {
    return visit(rootPartOf(schema), value, search.limit, walk);
  } catch {
    // It gave up, a getter threw, or the value is too deep. Zod's own parse decides.
    return NONE;
  }
}

const visit: Step = (part, value, room, walk) => {
  const isWhole = part.hasPureParts && (part.isLeaf || walk.isSmall(value));
  if (isWhole && part.isPure) return run(part, value, walk.context).issues;

  let issues = NONE;
  if (isWhole) issues = runToCallback(part, value, walk.context);
  else if (part.isKnown) issues = descendOnce(part, value, room, walk);
  if (walk.inOrder && !issues.length) throw GIVE_UP;
  return issues;
};

// Memoized: without it, a recursive union or a repeated value takes exponential time.
const descendOnce: Step = (part, value, room, walk) => {
  const { entered, found } = walk;
  if (!entered.get(part)) {
    entered.set(part, true);
    const issues = descend(part, value, room, walk);
    entered.set(part, false);
    return issues;
  }
  const known = found.get(part) ?? new Map<unknown, RawIssue[]>();
  found.set(part, known);
  if (!known.has(value)) known.set(value, NONE).set(value, descend(part, value, room, walk));
  return known.get(value) as RawIssue[];
};

const descend: Step = (part, value, room, walk) => {
  const isOpen = OPENS[part.def.type]?.(value);
  if (isOpen) return descendContainer(part, value, room, walk);
  if (isOpen === false) return runToCallback(part, value, walk.context);

  const { def, partOf } = part;
  const into = (child: $ZodType | undefined): RawIssue[] => visit(partOf(child), value, room, walk);
  switch (def.type) {
    case 'optional':
    case 'default':
    case 'prefault':
      return value === undefined ? NONE : into(def.innerType);
    case 'nullable':
      return value === null ? NONE : into(def.innerType);
    case 'nonoptional':
    case 'readonly':
    case 'lazy':
      return into(def.innerType ?? partsOf(def)[0]);
    case 'pipe':
      return descendPipe(part, value, room, walk);
    case 'intersection':
      return [...into(def.left), ...into(def.right)].filter((issue) => !isAboutOwnKeys(issue));
    case 'union':
      return (def.discriminator ? descendTagged : descendUnion)(part, value, room, walk);
    default:
      return NONE;
  }
};

const descendContainer: Step = (part, value, room, walk) => {
  const isArray = part.def.type === 'array';
  const sizeChecks = part.checks.filter((check) => /length|size/.test(defOf(check).check ?? ''));
  const sizeIssues = sizeChecks.length ? runChecks(part, sizeChecks, { value, issues: [] }) : NONE;
  // Zod does not look inside a list that is too long. A set can shrink as its items are parsed.
  const tooBig = sizeIssues.find((issue) => issue.code === 'too_big');
  if (tooBig) return isArray ? [{ ...tooBig, continue: false }] : NONE;

  const issues: RawIssue[] = [];
  const child = (key: PropertyKey | undefined, inner: Part, item: unknown): boolean => {
    for (const issue of visit(inner, item, room - issues.length, walk)) {
      issues.push(key === undefined ? issue : { ...issue, path: [key, ...(issue.path ?? [])] });
    }
    return issues.length < room;
  };
  const badKeys = (issue: RawIssue): boolean => issues.push(issue) < room;
  visitChildren(part, value, { child, badKeys, context: walk.context });
  return isArray && !issues.length ? sizeIssues : issues;
};

const descendPipe: Step = ({ def, partOf }, value, room, walk) => {
  const [start, end] = [partOf(def.in), partOf(def.out)];
  const issues = visit(start, value, room, walk);
  if (issues.length || !start.isPure || def.transform || end.def.transform) return issues;
  const piped = run(start, value, { ...walk.context, abortEarly: canStopEarly(start.node) });
  return piped.issues.length ? NONE : visit(end, piped.value, room, walk);
};

const descendTagged: Step = (part, value, room, walk) => {
  const { options = [], discriminator = '', unionFallback } = part.def;
  if (!util.isObject(value)) return runToCallback(part, value, walk.context);
  const tag = value[discriminator] as util.Primitive;
  const [match, rival] = options.filter(({ _zod }) => _zod.propValues?.[discriminator]?.has(tag));
  if (rival || (!match && unionFallback)) return NONE;
  if (!match) return runToCallback(part, value, walk.context);
  return visit(part.partOf(match), value, room, walk);
};

// A union fails if all its branches fail. Zod reports the closest branch, or else all of them.
const descendUnion: Step = ({ node, def, partOf }, value, room, walk) => {
  const branches: RawIssue[][] = [];
  for (const option of def.options ?? []) {
    const issues = visit(partOf(option), value, room, walk);
    if (issues.every(isAboutOwnKeys)) return NONE;
    branches.push(issues);
  }
  if (branches.length === 1) return branches.flat();
  const close = branches.filter((issues) => issues.every((issue) => issue.continue));
  // The closest branch is only a guess here, so a small value is left to Zod.
  if (close.length && walk.isSmall(value)) return NONE;
  if (close.length === 1 && classOf(node) === 'Union') return close.flat();
  const errors = branches.map((issues) => finish(issues, walk.context));
  return [{ code: 'invalid_union', input: value, inst: node, errors }];
};

/** Whether an intersection may drop an issue, because its other side accepts the key. */
function isAboutOwnKeys({ code, path = [] }: RawIssue): boolean {
  return code === 'unrecognized_keys' ? !path.length : code === 'invalid_key' && path.length === 1;
}
