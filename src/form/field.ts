import type { $ZodType } from 'zod/v4/core';
import { defOf, type Def } from '../zod/schema.js';
import { innerSchemasOf } from '../zod/walk.js';

/** What a schema accepts, without wrappers such as `.optional()` or `.refine()`. */
export interface Field {
  /** Whether it may be left out: it is optional, has a default, or may accept anything. */
  optional: boolean;
  /** Whether the schema says so, with `.optional()`, a default or `z.void()`. */
  isMarkedOptional?: boolean | undefined;
  nullable: boolean;
  hasDefault?: boolean | undefined;
  /** Whether it has a `.catch()`. */
  hasFallback?: boolean | undefined;
  /** Whether it is `z.any()` or `z.unknown()`. Other fields with no types may expect text. */
  isAny?: boolean | undefined;
  /** Whether several schemas may get the same value inside it, as in `A.or(B)` of two objects. */
  hasRivals?: boolean | undefined;
  /** Whether a `.pipe()` passes its value to another schema, which may expect text inside it. */
  isPiped?: boolean | undefined;
  /** One for each branch of a union. Empty if it accepts anything, or converts text itself. */
  types: FieldType[];
}

export interface FieldType extends Def {
  /** Whether it is a string with a format, such as an email address. */
  formatted?: boolean;
  /** Whether it is a number that must be an integer. */
  isInteger?: boolean;
  /** For a `z.stringbool()`, the text that it reads as false. */
  falseText?: string;
  /** For a `z.stringbool()`, whether it reads a text as true or false. */
  knowsText?: (text: string) => boolean;
  /** For a `z.stringbool()`, whether a blank is neither true nor false. */
  refusesBlank?: boolean;
  /** Whether another schema sees the same value, and may want keys that this one strips. */
  isOpen?: boolean;
}

const INTEGER_FORMATS: ReadonlySet<string> = new Set(['safeint', 'int32', 'uint32']);

export const UNTYPED: Field = { optional: true, nullable: false, types: [] };

const fields = new WeakMap<$ZodType, Field>();

export function fieldOf(schema: $ZodType | undefined): Field {
  if (!schema) return UNTYPED;
  let field = fields.get(schema);
  if (!field) {
    // A placeholder, in case a lazy schema contains itself.
    fields.set(schema, UNTYPED);
    field = describe(defOf(schema));
    fields.set(schema, field);
  }
  return field;
}

export function isBoolean({ type, values }: FieldType): boolean {
  return type === 'boolean' || !!values?.every((value) => typeof value === 'boolean');
}

export function isCheckbox(type: FieldType): boolean {
  return isBoolean(type) || type.falseText !== undefined;
}

export function isList({ type }: FieldType): boolean {
  return type === 'array' || type === 'set' || type === 'tuple';
}

export function takesFields({ type }: FieldType): boolean {
  return type === 'object' || type === 'record';
}

export function isVoid({ type }: FieldType): boolean {
  return type === 'void' || type === 'undefined';
}

/** Whether a schema is `z.void()` or `z.undefined()`. */
export function takesNoInput(schema: $ZodType): boolean {
  const { types } = fieldOf(schema);
  return types.length > 0 && types.every(isVoid);
}

function opened(field: Field): Field {
  const types = field.types.map((type) => ({ ...type, isOpen: true }));
  return { ...field, isAny: false, hasRivals: true, types };
}

function describe(def: Def): Field {
  const only = (type: FieldType): Field => ({ optional: false, nullable: false, types: [type] });
  switch (def.type) {
    case 'optional':
      return { ...fieldOf(def.innerType), optional: true, isMarkedOptional: true };
    case 'default':
    case 'prefault':
      return {
        ...fieldOf(def.innerType),
        optional: true,
        isMarkedOptional: true,
        hasDefault: true,
      };
    case 'nonoptional':
      return { ...fieldOf(def.innerType), optional: false, isMarkedOptional: false };
    case 'nullable':
      return { ...fieldOf(def.innerType), nullable: true };
    case 'catch':
      return { ...fieldOf(def.innerType), hasFallback: true };
    case 'readonly':
    case 'promise':
    case 'success':
      return fieldOf(def.innerType);
    case 'lazy':
      return fieldOf(innerSchemasOf(def)[0]);
    case 'pipe':
      return describePipe(def);
    case 'union':
      return describeUnion(def);
    case 'intersection':
      return describeIntersection(fieldOf(def.left), fieldOf(def.right));
    case 'any':
    case 'unknown':
      return { ...UNTYPED, isAny: true };
    case 'custom':
    case 'transform':
      return UNTYPED;
    case 'undefined':
    case 'void':
      return { ...only(def), optional: true, isMarkedOptional: true };
    case 'null':
      return { ...only(def), nullable: true };
    case 'enum':
      return only({ type: 'literal', values: enumValues(def.entries ?? {}) });
    case 'template_literal':
      return only({ type: 'string', formatted: true });
    case 'number': {
      const isInteger = formatsOf(def).some((format) => INTEGER_FORMATS.has(format));
      return only(isInteger ? { ...def, isInteger } : def);
    }
    case 'string': {
      const formatted = formatsOf(def).length > 0;
      return only({ type: 'string', formatted, checks: def.checks, coerce: def.coerce });
    }
    default:
      return only(def);
  }
}

/** A format is on the schema itself in `z.int()`, and on a check in `z.number().int()`. */
function formatsOf(def: Def): string[] {
  return [def, ...(def.checks ?? []).map(defOf)].flatMap(({ format }) => format ?? []);
}

/** A field's text goes into the start of a pipe, so the start usually decides how it is read. */
function describePipe(def: Def): Field {
  const start = defOf(def.in as $ZodType);
  // The transform of `fromForm` changes no types, so the schema after it decides.
  if (start.transform && FORM_LIMITS in start.transform) return fieldOf(def.out);
  const end = fieldOf(def.out).types;
  const isPiped = fieldOf(def.in).isPiped || end.length > 0;
  // What comes next may expect text, even if the start takes anything.
  const field = { ...fieldOf(def.in), isAny: false, isPiped };
  if (isStringBool(def)) return { ...field, types: [describeStringBool(def)] };
  // A codec has a transform of its own, which may expect text.
  if (def.transform) return field;
  // Such a start passes the value on unchanged.
  if (start.type === 'any' || start.type === 'unknown') return fieldOf(def.out);
  const [first] = field.types;
  const keepsType = start.type === 'string' || start.type === 'number';
  return keepsType && first ? { ...field, types: [withRulesOf(end, first)] } : field;
}

/** Adds the rules at a pipe's end to its start, as in `z.string().trim().pipe(z.email().max(99))`. */
function withRulesOf(end: FieldType[], start: FieldType): FieldType {
  const certain = end.length === 1 ? [start, ...end] : [start];
  if (start.type === 'number') {
    return certain.some((type) => type.isInteger) ? { ...start, isInteger: true } : start;
  }
  const formatted = [start, ...end].some((type) => type.formatted);
  return { ...start, formatted, checks: certain.flatMap((type) => type.checks ?? []) };
}

// `_stringbool` in Zod's core/api.js makes an ordinary codec. After a clone, only the source text
// of its transform tells it from a user's.
function isStringBool({ transform }: Def): boolean {
  return /["'`]stringbool["'`]/.test(String(transform));
}

function describeStringBool(def: Def): FieldType {
  const falseText = def.reverseTransform?.(false as never) as string;
  const knowsText = (text: string): boolean =>
    typeof def.transform?.(text as never, { issues: [] } as never) === 'boolean';
  return { type: 'string', falseText, knowsText, refusesBlank: !knowsText('') };
}

function describeUnion({ options = [], discriminator }: Def): Field {
  const branches = options.map(fieldOf);
  const types = branches.flatMap((branch) => branch.types);
  const field = {
    optional: branches.some((branch) => branch.optional),
    isMarkedOptional: branches.some((branch) => branch.isMarkedOptional),
    nullable: branches.some((branch) => branch.nullable),
    hasDefault: branches.some((branch) => branch.hasDefault),
    hasFallback: branches.some((branch) => branch.hasFallback),
    isPiped: branches.some((branch) => branch.isPiped),
    hasRivals: branches.some((branch) => branch.hasRivals) || (!discriminator && overlap(branches)),
    types: discriminator ? types.map((type) => ({ ...type, discriminator })) : types,
  };
  return branches.every((branch) => branch.types.length) ? field : opened(field);
}

/** Whether several of a union's branches could take the same list or object. */
function overlap(branches: Field[]): boolean {
  const count = (test: (type: FieldType) => unknown): number =>
    branches.filter((branch) => branch.types.some(test)).length;
  return count(isList) > 1 || count(takesFields) > 1 || count((type) => type.coerce) > 0;
}

function describeIntersection(left: Field, right: Field): Field {
  if (!left.types.length || !right.types.length) return opened(left.types.length ? left : right);
  const merge = (a: FieldType, b: FieldType): FieldType => ({
    ...b,
    ...a,
    catchall: a.catchall ?? b.catchall,
    ...((a.shape ?? b.shape) && { type: 'object', shape: { ...b.shape, ...a.shape } }),
  });
  const sharesKeys = left.types.some((a) => right.types.some((b) => mayShareKeys(a, b)));
  return {
    optional: left.optional && right.optional,
    isMarkedOptional: left.isMarkedOptional && right.isMarkedOptional,
    nullable: left.nullable && right.nullable,
    hasDefault: left.hasDefault ?? right.hasDefault,
    hasFallback: left.hasFallback || right.hasFallback,
    isPiped: left.isPiped || right.isPiped,
    hasRivals: left.hasRivals || right.hasRivals || sharesKeys,
    types: left.types.flatMap((a) => right.types.map((b) => merge(a, b))),
  };
}

function mayShareKeys(a: FieldType, b: FieldType): boolean {
  if (!a.shape || !b.shape || a.catchall || b.catchall) return true;
  const keys = Object.keys(b.shape);
  return Object.keys(a.shape).some((key) => keys.includes(key));
}

// A numeric TypeScript enum also maps each number back to its name.
function enumValues(entries: Record<string, unknown>): unknown[] {
  return Object.entries(entries)
    .filter(([key, value]) => entries[value as string] !== Number(key))
    .map(([, value]) => value);
}

/** Set on the transform that `fromForm` makes, and holds its limits. */
export const FORM_LIMITS: unique symbol = Symbol.for('r-gatekeeper.form');
