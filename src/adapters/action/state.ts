import type { PlainError } from '../../errors/plain.js';
import type { FormLayout } from '../../form/reading.js';
import { nameOf, textOf, type RefillRules } from './refill.js';

/** Allows any name, and makes an editor suggest the known ones. */
type ByName<Name extends string, Value> = string extends Name
  ? Partial<Record<string, Value>>
  : Partial<Record<Name, Value>> & Partial<Record<string, Value>>;

/**
 * The state of a form action, which starts as `null`. Success and failure declare each other's keys,
 * so that you can read `state?.fieldErrors?.email` or `state?.data` without checking `ok`.
 */
export type FormState<T, Code extends string = string, Name extends string = string> =
  | null
  | { ok: true; data: T; error?: never; fieldErrors?: never; formErrors?: never; values?: never }
  | {
      ok: false;
      data?: never;
      error: PlainError<Code>;
      /** Messages by the field's name, as in `items[0].qty`. */
      fieldErrors: ByName<Name, string[]>;
      /** Messages that do not belong to a field. */
      formErrors: string[];
      /**
       * The text that was sent, by name: an array for a list, else a string. At the top level, an
       * unticked checkbox is `''` and an empty list is `[]`. The browser uploads all this again with
       * the next submit, which counts against Next.js's `serverActions.bodySizeLimit`.
       */
      values: ByName<Name, string | string[]>;
    };

export function toFormFailure(
  error: PlainError,
  layout: FormLayout | undefined,
  rules: RefillRules,
): NonNullable<FormState<never>> {
  const formErrors = error.issues.length ? [] : [error.message];
  const byName = new Map<string, string[]>();
  for (const { path, message } of error.issues) {
    const name = nameOf(path, layout);
    if (name && name !== '__proto__') byName.set(name, [...(byName.get(name) ?? []), message]);
    else formErrors.push(message);
  }
  const values = layout ? textOf(layout, rules) : {};
  return { ok: false, error, fieldErrors: Object.fromEntries(byName), formErrors, values };
}
