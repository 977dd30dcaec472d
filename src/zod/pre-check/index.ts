import { util, type $ZodCheck, type $ZodType } from 'zod/v4/core';
import { compiledPartOf } from '../compile-parts.js';
import { canStopEarly } from '../early-stop.js';
import { classOf } from '../purity.js';
import { defOf, type Params, type RawIssue } from '../schema.js';
import { innerSchemasOf } from '../walk.js';
import { CONTAINERS } from './children.js';
import {
  fieldsOf,
  rootPlanOf,
  run,
  runChecks,
  runToCallback,
  withMessages,
  type Context,
  type Plan,
} from './plan.js';

// The pre-check finds the first few issues in a large value, which costs far less than finding all.
// It runs no callback, and looks only where a failed child is certain to fail its parent. If it
// finds nothing, the value may still be invalid. It cannot see under a preprocess or a `.catch()`,
// into a `.pipe()` after a callback, into a record whose keys have a callback, or into a union branch
// when a later branch passes.

export interface Search {
  /** How many issues are enough. */
  limit: number;
  /** Whether a value is small enough for Zod to parse in one piece. */
  isSmall: (value: unknown) => boolean;
  /**
   * Whether the first issue must be the one that Zod would find first. The search then gives up at
   * any node that it has not parsed in full, because that node might fail first.
   */
  inOrder?: boolean;
}

interface Walk extends Search {
  context: Context;
  useCompiledParts: boolean | undefined;
  /** For each node, whether the walk is inside it now. */
  entered: Map<Plan, boolean>;
  /** The issues of each recursive node, by value. */
  found: Map<Plan, Map<unknown, RawIssue[]>>;
}

/** Finds issues of one node in one value. `room` is how many more the search wants. */
type Step = (plan: Plan, value: unknown, room: number, walk: Walk) => RawIssue[];

// prettier-ignore
const SIZE_CHECKS = new Set<string | undefined>([
  'min_length', 'max_length', 'length_equals', 'min_size', 'max_size', 'size_equals',
]);

const NONE: RawIssue[] = [];
const GIVE_UP = /* @__PURE__ */ new Error('An earlier node may fail first');

/** Finds some of the issues that the schema itself would find in a value. */
export function findIssues(
  schema: $ZodType,
  value: unknown,
  params: Params,
  search: Search,
): RawIssue[] {
  const abortEarly = search.limit === 1 && canStopEarly(schema);
  const context = { error: params.error, abortEarly, async: false } as const;
  const { useCompiledParts } = params;
  const walk: Walk = { ...search, context, useCompiledParts, entered: new Map(), found: new Map() };
  try {
    return visit(rootPlanOf(schema), value, search.limit, walk);
  } catch {
    // It gave up, a getter threw, or the value is too deep. Zod's own parse decides.
    return NONE;
  }
}

const visit: Step = (plan, value, room, walk) => {
  if (passesQuickly(plan, value, walk)) return NONE;

  // Zod itself parses a small value in one piece. A large one is taken apart, to stop in time.
  const isWhole = plan.isPureBeforeChecks && (plan.isLeaf || walk.isSmall(value));
  if (isWhole && plan.isPure) return run(plan, value, walk.context).issues;

  let issues = NONE;
  if (isWhole) issues = runToCallback(plan, value, walk.context);
  else if (plan.isKnown) issues = descendOnce(plan, value, room, walk);
  // This node was not parsed in full. An issue in the rest of it would come before any later one.
  if (walk.inOrder && !issues.length) throw GIVE_UP;
  return issues;
};

/** Whether a quick test shows that the search would find no issue, as in most large input. */
function passesQuickly(plan: Plan, value: unknown, walk: Walk): boolean {
  // A callback in this node might find the first issue.
  if (walk.inOrder && !plan.isPure) return false;
  if (plan.isLeaf) return passesLeaf(plan, value, walk);
  if (walk.useCompiledParts && compiledPartOf(plan.node)?.(value)?.success) return true;
  // A search in order may have to give up at a row, so it does not use `passesRow`.
  return plan.isRow && !walk.inOrder && passesRow(plan, value, walk);
}

/** Whether a leaf passes its type and its checks before any callback. Zod's `run` is slower. */
function passesLeaf(leaf: Plan, value: unknown, walk: Walk): boolean {
  return leaf.isPureBeforeChecks && !runToCallback(leaf, value, walk.context).length;
}

function passesRow(row: Plan, value: unknown, walk: Walk): boolean {
  if (!util.isObject(value)) return false;
  for (const { key, plan } of fieldsOf(row)) {
    // Zod's `handlePropertyResult` refuses a missing key, even if its schema takes `undefined`.
    const item: unknown = value[key];
    if (item === undefined && !(key in value)) return false;
    if (!passesLeaf(plan, item, walk)) return false;
  }
  return true;
}

// A node that the walk meets inside itself is recursive, and its answers are memoized. Without
// that, a recursive union or a repeated value takes exponential time.
const descendOnce: Step = (plan, value, room, walk) => {
  const { entered, found } = walk;
  if (!entered.get(plan)) {
    entered.set(plan, true);
    const issues = descend(plan, value, room, walk);
    entered.set(plan, false);
    return issues;
  }
  const known = found.get(plan) ?? new Map<unknown, RawIssue[]>();
  found.set(plan, known);
  if (!known.has(value)) {
    // A circular value comes back here before the answer is known, and then counts as valid.
    known.set(value, NONE);
    known.set(value, descend(plan, value, room, walk));
  }
  return known.get(value) as RawIssue[];
};

const descend: Step = (plan, value, room, walk) => {
  const container = CONTAINERS[plan.def.type];
  if (container?.opens(value)) return descendContainer(plan, value, room, walk);
  // The value has the wrong type, so Zod reports that without parsing any child.
  if (container) return runToCallback(plan, value, walk.context);

  const { def, planOf } = plan;
  const into = (child: $ZodType | undefined): RawIssue[] => visit(planOf(child), value, room, walk);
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
      return into(def.innerType ?? innerSchemasOf(def)[0]);
    case 'pipe':
      return descendPipe(plan, value, room, walk);
    case 'intersection':
      return [...into(def.left), ...into(def.right)].filter((issue) => !isAboutOwnKeys(issue));
    case 'union':
      return (def.discriminator ? descendTagged : descendUnion)(plan, value, room, walk);
    default:
      return NONE;
  }
};

const descendContainer: Step = (plan, value, room, walk) => {
  const isArray = plan.def.type === 'array';
  const sizeChecks = plan.checks.filter(isSizeCheck);
  const sizeIssues = sizeChecks.length ? runChecks(plan, sizeChecks, { value, issues: [] }) : NONE;
  // For a list that is too long, `capSize` in Zod's core/schemas.js reports only that, parses no
  // item, and sets `continue: false` so that no later check runs. A set or map is left to Zod.
  const tooBig = sizeIssues.find((issue) => issue.code === 'too_big');
  if (tooBig) return isArray ? [{ ...tooBig, continue: false }] : NONE;

  const issues: RawIssue[] = [];
  const child = (key: PropertyKey | undefined, inner: Plan, item: unknown): boolean => {
    for (const issue of visit(inner, item, room - issues.length, walk)) {
      issues.push(key === undefined ? issue : { ...issue, path: [key, ...(issue.path ?? [])] });
    }
    return issues.length < room;
  };
  const badKeys = (issue: RawIssue): boolean => {
    issues.push(issue);
    return issues.length < room;
  };
  CONTAINERS[plan.def.type]?.visit(plan, value as never, { child, badKeys, context: walk.context });
  return isArray && !issues.length ? sizeIssues : issues;
};

const descendPipe: Step = ({ def, planOf }, value, room, walk) => {
  const start = planOf(def.in);
  const end = planOf(def.out);
  const issues = visit(start, value, room, walk);
  if (issues.length) return issues;
  // The end can be checked only if its input can be had without a callback.
  if (!start.isPure || def.transform || end.def.transform) return NONE;
  const piped = run(start, value, { ...walk.context, abortEarly: canStopEarly(start.node) });
  return piped.issues.length ? NONE : visit(end, piped.value, room, walk);
};

// Follows Zod's `$ZodDiscriminatedUnion`, which parses only the branch that the tag names.
const descendTagged: Step = (plan, value, room, walk) => {
  const { options = [], discriminator = '', unionFallback } = plan.def;
  if (!util.isObject(value)) return runToCallback(plan, value, walk.context);
  const tag = value[discriminator] as util.Primitive;
  const [match, rival] = options.filter(({ _zod }) => _zod.propValues?.[discriminator]?.has(tag));
  if (rival || (!match && unionFallback)) return NONE;
  if (!match) return runToCallback(plan, value, walk.context);
  return visit(plan.planOf(match), value, room, walk);
};

// A union fails if all its branches fail. Zod's `handleUnionResults` then reports the one branch
// whose issues are all mild (`continue`), or else all the branches.
const descendUnion: Step = ({ node, def, planOf }, value, room, walk) => {
  const branches: RawIssue[][] = [];
  for (const option of def.options ?? []) {
    const issues = visit(planOf(option), value, room, walk);
    const mayPass = !issues.length || issues.every(isAboutOwnKeys);
    if (mayPass) return NONE;
    branches.push(issues);
  }
  // A union of one branch is that branch.
  if (branches.length === 1) return branches.flat();

  const mild = branches.filter((issues) => issues.every((issue) => issue.continue));
  // A branch may have a worse issue than those found here, so a small value is left to Zod.
  if (mild.length && walk.isSmall(value)) return NONE;
  // `z.xor` has the same type in its definition, but always reports all the branches.
  const isOrdinaryUnion = classOf(node) === 'Union';
  if (mild.length === 1 && isOrdinaryUnion) return mild.flat();
  const errors = branches.map((issues) => withMessages(issues, walk.context));
  return [{ code: 'invalid_union', input: value, inst: node, errors }];
};

function isSizeCheck(check: $ZodCheck): boolean {
  return SIZE_CHECKS.has(defOf(check).check);
}

/** Whether Zod's `handleIntersectionResults` may drop an issue, as the other side takes the key. */
function isAboutOwnKeys({ code, path = [] }: RawIssue): boolean {
  return code === 'unrecognized_keys' ? !path.length : code === 'invalid_key' && path.length === 1;
}
