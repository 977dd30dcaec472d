import { config, util, type $ZodCheck, type $ZodType, type ParsePayload } from 'zod/v4/core';
import { classOf, isPureNode, mayRunUserCode } from '../purity.js';
import { defOf, type Def, type Params, type RawIssue } from '../schema.js';
import {
  innerSchemasOf,
  listNodes,
  oncePerSchema,
  selfOrDescendant,
  type NodeList,
  type NodeTest,
} from '../walk.js';

/** What the pre-check may run of one node of a schema, without reaching a callback. */
export interface Plan {
  node: $ZodType;
  def: Def;
  /** Whether it is one of Zod's own classes, so that its definition says what it does. */
  isKnown: boolean;
  isLeaf: boolean;
  /** Whether it is an object of leaves that `passesRow` can test field by field. */
  isRow: boolean;
  /** Whether it runs no callback at all. */
  isPure: boolean;
  /** Whether it runs no callback before its own checks. */
  isPureBeforeChecks: boolean;
  /** Its checks, up to the first that is a callback. */
  checks: $ZodCheck[];
  /** Gives the plan for one of its inner schemas. */
  planOf: (child: $ZodType | undefined) => Plan;
  /** An object's fields, filled in on first use. */
  fields?: FieldPlan[];
}

export interface FieldPlan {
  key: string;
  plan: Plan;
  mayBeLeftOut: boolean;
}

/** The context that Zod passes through a parse. */
export type Context = Params & { async: false };

export const rootPlanOf = /* @__PURE__ */ oncePerSchema((root) => createPlanner(root)(root));

/** Makes the function that gives the plan for each node of a schema, when it is first needed. */
function createPlanner(root: $ZodType): Plan['planOf'] {
  const nodes = listNodes(root);
  const hasCallback = selfOrDescendant(nodes, mayRunUserCode);
  const plans = new Map<$ZodType | undefined, Plan>();
  return function planOf(node) {
    let plan = plans.get(node);
    if (!plan) {
      plan = makePlan(node as $ZodType, nodes, hasCallback, planOf);
      plans.set(node, plan);
    }
    return plan;
  };
}

function makePlan(
  node: $ZodType,
  nodes: NodeList,
  hasCallback: NodeTest,
  planOf: Plan['planOf'],
): Plan {
  const def = defOf(node);
  const children = innerSchemasOf(def);
  // A format, such as `z.email()`, is its own first check.
  const checks = [...(def.check ? [node as never] : []), ...(def.checks ?? [])];
  const firstCallback = checks.findIndex((check) => !isPureNode(check));
  const pureChecks = firstCallback < 0 ? checks : checks.slice(0, firstCallback);
  const isKnown = classOf(node) !== undefined;
  return {
    node,
    def,
    isKnown,
    isLeaf: !children.length,
    isRow: isKnown && !pureChecks.length && isObjectOfLeaves(def, nodes),
    isPure: !hasCallback(node),
    isPureBeforeChecks: !mayRunUserCode(node) && !children.some(hasCallback),
    checks: pureChecks,
    planOf,
  };
}

function isObjectOfLeaves({ type, catchall, shape = {} }: Def, nodes: NodeList): boolean {
  // `fieldsOf` skips a field whose key is a symbol, so its issues would be missed.
  if (type !== 'object' || catchall || Object.getOwnPropertySymbols(shape).length) return false;
  // Reading a field that is not in `nodes` might throw. A field that is itself a callback, such as
  // `z.custom()`, must not be run.
  return Object.values(shape).every(
    (field) => nodes.has(field) && !mayRunUserCode(field) && !innerSchemasOf(defOf(field)).length,
  );
}

export function fieldsOf(object: Plan): FieldPlan[] {
  object.fields ??= fieldPlansOf(object);
  return object.fields;
}

function fieldPlansOf({ def, planOf }: Plan): FieldPlan[] {
  // Zod never parses the key `__proto__`.
  const fields = Object.entries(def.shape ?? {}).filter(([key]) => key !== '__proto__');
  return fields.map(([key, field]) => {
    // `handlePropertyResult` drops the issues of such a field when its key is missing.
    const mayBeLeftOut = !!field._zod.optin && !!field._zod.optout;
    return { key, plan: planOf(field), mayBeLeftOut };
  });
}

/** Parses a value with a node that has no callback. */
export function run({ node }: Plan, value: unknown, context: Context): ParsePayload {
  return node._zod.run({ value, issues: [] }, context) as ParsePayload;
}

/** Parses a value with a node, up to its first check that is a callback. */
export function runToCallback(plan: Plan, value: unknown, context: Context): RawIssue[] {
  const payload = plan.node._zod.parse({ value, issues: [] }, context) as ParsePayload;
  return payload.issues.length ? payload.issues : runChecks(plan, plan.checks, payload);
}

/** Does for some of a node's checks what `runChecks` in Zod's core/schemas.js does for all. */
export function runChecks({ node }: Plan, checks: $ZodCheck[], payload: ParsePayload): RawIssue[] {
  for (const { _zod } of checks) {
    if (util.aborted(payload)) break;
    const applies = _zod.def.when?.(payload) ?? true;
    if (applies) void _zod.check(payload as never);
  }
  // Zod finds the schema's own error messages through this.
  for (const issue of payload.issues as RawIssue[]) issue.schema = node;
  return payload.issues;
}

/** Gives issues their messages, as Zod does for the issues nested in another. */
export function withMessages(issues: RawIssue[], context: Context): unknown[] {
  return issues.map((issue) => util.finalizeIssue({ ...issue } as never, context, config()));
}
