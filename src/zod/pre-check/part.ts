import { config, util, type $ZodCheck, type $ZodType, type ParsePayload } from 'zod/v4/core';
import { classOf, isPureNode } from '../purity.js';
import { defOf, type Def, type Node, type Params, type RawIssue } from '../schema.js';
import { holding, listNodes, partsOf } from '../walk.js';

/** A node of a schema, with what the pre-check may run of it. */
export interface Part {
  node: $ZodType;
  def: Def;
  /** Whether it is one of Zod's own classes, so that its definition says what it does. */
  isKnown: boolean;
  isLeaf: boolean;
  /** Whether it runs no callback at all. */
  isPure: boolean;
  /** Whether it runs no callback before its own checks. */
  hasPureParts: boolean;
  /** Its checks, up to the first that is a callback. */
  checks: $ZodCheck[];
  partOf: (child: $ZodType | undefined) => Part;
  /** An object's fields, filled in on first use. */
  fields?: { key: string; part: Part; mayBeLeftOut: boolean }[];
}

export type Context = Params & { async: false };

const roots = new WeakMap<$ZodType, Part>();

export function rootPartOf(root: $ZodType): Part {
  if (roots.has(root)) return roots.get(root) as Part;
  // A default may be a function.
  const isCallback = (node: Node): boolean => !isPureNode(node) || 'defaultValue' in defOf(node);
  const hasCallback = holding(listNodes(root), isCallback);
  const parts = new Map<$ZodType | undefined, Part>();

  const describe = (node: $ZodType): Part => {
    const def = defOf(node);
    const children = partsOf(def);
    // A format, such as `z.email()`, is its own first check.
    const checks = [...(def.check ? [node as never] : []), ...(def.checks ?? [])];
    const firstCallback = checks.findIndex((check) => !isPureNode(check));
    return {
      node,
      def,
      isKnown: classOf(node) !== '',
      isLeaf: !children.length,
      isPure: !hasCallback(node),
      hasPureParts: !isCallback(node) && !children.some(hasCallback),
      checks: firstCallback < 0 ? checks : checks.slice(0, firstCallback),
      partOf,
    };
  };
  const partOf: Part['partOf'] = (node) =>
    parts.get(node) ?? (parts.set(node, describe(node as $ZodType)).get(node) as Part);

  roots.set(root, partOf(root));
  return partOf(root);
}

/** Parses a value with a part that has no callback. */
export function run({ node }: Part, value: unknown, context: Context): ParsePayload {
  return node._zod.run({ value, issues: [] }, context) as ParsePayload;
}

/** Parses a value with a part, up to its first check that is a callback. */
export function runToCallback(part: Part, value: unknown, context: Context): RawIssue[] {
  const payload = part.node._zod.parse({ value, issues: [] }, context) as ParsePayload;
  return payload.issues.length ? payload.issues : runChecks(part, part.checks, payload);
}

export function runChecks({ node }: Part, checks: $ZodCheck[], payload: ParsePayload): RawIssue[] {
  for (const { _zod } of checks) {
    if (util.aborted(payload)) break;
    if (_zod.def.when?.(payload) ?? true) void _zod.check(payload as never);
  }
  for (const issue of payload.issues as RawIssue[]) issue.schema = node;
  return payload.issues;
}

/** Gives issues their messages, as Zod does for the issues nested in another. */
export function finish(issues: RawIssue[], context: Context): unknown[] {
  return issues.map((issue) => util.finalizeIssue({ ...issue } as never, context, config()));
}
