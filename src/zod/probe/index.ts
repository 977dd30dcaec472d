import { util, type $ZodType } from 'zod/v4/core';
import { classOf } from '../purity.js';
import { defOf, type Params, type RawIssue } from '../schema.js';
import { partsOf } from '../walk.js';
import { opens, visitChildren } from './children.js';
import {
  finish,
  rootPartOf,
  run,
  runChecks,
  runToCallback,
  type Context,
  type Part,
} from './part.js';

// A probe looks for reasons to refuse a value, at a cost that a flood of faults cannot drive up. It
// runs no callback, and goes only where a child's failure is certain to be the parent's. Finding
// nothing proves nothing.

export interface Search {
  /** How many issues are enough. */
  limit: number;
  /** Whether a value is small enough for Zod to parse in one piece. */
  isSmall: (value: unknown) => boolean;
  /** Whether to give up at the first part that cannot be judged, since it might fail first. */
  inOrder?: boolean;
}

interface Probing extends Search {
  context: Context;
  /** Whether each part is being walked. */
  entered: Map<Part, boolean>;
  /** What the parts that were entered again have found, by value. */
  found: Map<Part, Map<unknown, RawIssue[]>>;
}

type Step = (part: Part, value: unknown, room: number, probing: Probing) => RawIssue[];

const NONE: RawIssue[] = [];
const GIVE_UP = /* @__PURE__ */ new Error('An earlier part may fail first');

/** Issues that the schema itself would find in a value. */
export function probe(
  schema: $ZodType,
  value: unknown,
  params: Params,
  search: Search,
): RawIssue[] {
  const context = { error: params.error, abortEarly: search.limit === 1, async: false } as const;
  const probing: Probing = { ...search, context, entered: new Map(), found: new Map() };
  try {
    return visit(rootPartOf(schema), value, search.limit, probing);
  } catch {
    // It gave up, or met a getter that throws or a value too deep. All that is for Zod to judge.
    return NONE;
  }
}

const visit: Step = (part, value, room, probing) => {
  const isWhole = part.isFreeInside && (part.isLeaf || probing.isSmall(value));
  if (isWhole && part.isFree) return run(part, value, probing.context).issues;

  let issues = NONE;
  if (isWhole) issues = runToCallback(part, value, probing.context);
  else if (part.isKnown) issues = descendOnce(part, value, room, probing);
  if (probing.inOrder && !issues.length) throw GIVE_UP;
  return issues;
};

// With no memory, a recursive schema could take for ever on a union, or on a value that it meets twice.
const descendOnce: Step = (part, value, room, probing) => {
  const { entered, found } = probing;
  if (!entered.get(part)) {
    entered.set(part, true);
    const issues = descend(part, value, room, probing);
    entered.set(part, false);
    return issues;
  }
  const known = found.get(part) ?? new Map<unknown, RawIssue[]>();
  found.set(part, known);
  if (!known.has(value)) known.set(value, NONE).set(value, descend(part, value, room, probing));
  return known.get(value) as RawIssue[];
};

const descend: Step = (part, value, room, probing) => {
  const isOpen = opens(part, value);
  if (isOpen) return descendContainer(part, value, room, probing);
  if (isOpen === false) return runToCallback(part, value, probing.context);

  const { def, partOf } = part;
  const into = (child: $ZodType | undefined): RawIssue[] =>
    visit(partOf(child), value, room, probing);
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
      return descendPipe(part, value, room, probing);
    case 'intersection':
      return [...into(def.left), ...into(def.right)].filter((issue) => !isAboutOwnKeys(issue));
    case 'union':
      return (def.discriminator ? descendTagged : descendUnion)(part, value, room, probing);
    default:
      return NONE;
  }
};

const descendContainer: Step = (part, value, room, probing) => {
  const isArray = part.def.type === 'array';
  const sizeIssues = part.checks.length ? checkSize(part, value) : NONE;
  // Zod does not look inside a list that is too long. A set may yet shrink as its items are parsed.
  const tooBig = sizeIssues.find((issue) => issue.code === 'too_big');
  if (tooBig) return isArray ? [{ ...tooBig, continue: false }] : NONE;

  const issues: RawIssue[] = [];
  const child = (key: PropertyKey | undefined, inner: Part, item: unknown): boolean => {
    for (const issue of visit(inner, item, room - issues.length, probing)) {
      issues.push(key === undefined ? issue : { ...issue, path: [key, ...(issue.path ?? [])] });
    }
    return issues.length < room;
  };
  const badKeys = (issue: RawIssue): boolean => issues.push(issue) < room;
  visitChildren(part, value, { child, badKeys }, probing.context);
  return isArray && !issues.length ? sizeIssues : issues;
};

function checkSize(part: Part, value: unknown): RawIssue[] {
  const checks = part.checks.filter((check) => /length|size/.test(defOf(check).check ?? ''));
  return runChecks(part, checks, { value, issues: [] });
}

const descendPipe: Step = ({ def, partOf }, value, room, probing) => {
  const [start, end] = [partOf(def.in), partOf(def.out)];
  const issues = visit(start, value, room, probing);
  if (issues.length || !start.isFree || def.transform || end.def.transform) return issues;
  const piped = run(start, value, { ...probing.context, abortEarly: true });
  return piped.issues.length ? NONE : visit(end, piped.value, room, probing);
};

const descendTagged: Step = (part, value, room, probing) => {
  const { options = [], discriminator = '', unionFallback } = part.def;
  if (!util.isObject(value)) return runToCallback(part, value, probing.context);
  const tag = value[discriminator] as util.Primitive;
  const [match, rival] = options.filter(({ _zod }) => _zod.propValues?.[discriminator]?.has(tag));
  if (rival || (!match && unionFallback)) return NONE;
  if (!match) return runToCallback(part, value, probing.context);
  return visit(part.partOf(match), value, room, probing);
};

// A union fails when all its branches do. Zod then reports the one that got furthest, or else all.
const descendUnion: Step = ({ node, def, partOf }, value, room, probing) => {
  const branches: RawIssue[][] = [];
  for (const option of def.options ?? []) {
    const issues = visit(partOf(option), value, room, probing);
    if (issues.every(isAboutOwnKeys)) return NONE;
    branches.push(issues);
  }
  if (branches.length === 1) return branches.flat();
  const close = branches.filter((issues) => issues.every((issue) => issue.continue));
  // Which one got furthest is a guess, and only a value that could hold a flood is worth one.
  if (close.length && probing.isSmall(value)) return NONE;
  if (close.length === 1 && classOf(node) === 'Union') return close.flat();
  const errors = branches.map((issues) => finish(issues, probing.context));
  return [{ code: 'invalid_union', input: value, inst: node, errors }];
};

/** Whether an intersection may forgive an issue, because its other side takes the key. */
function isAboutOwnKeys({ code, path = [] }: RawIssue): boolean {
  return code === 'unrecognized_keys' ? !path.length : code === 'invalid_key' && path.length === 1;
}
