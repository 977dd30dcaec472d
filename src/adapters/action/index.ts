import type { input } from 'zod/v4/core';
import { isOurFault } from '../../errors/fault.js';
import { decodeForm, isForm, type DecodedForm } from '../../form/decode.js';
import { toPlainResult, type PlainError, type PlainResult } from '../../errors/plain.js';
import type { GateSchemas } from '../../core/types.js';
import { nameOf, textOf } from './refill.js';
import { formValue } from '../shared/bad-input.js';
import {
  createCall,
  type AdapterOptions,
  type AnyGate,
  type NoContextFor,
  type OptionsFor,
} from '../shared/call.js';
import { report } from '../shared/report.js';

/**
 * The state of a form action, which starts as `null`. A success declares the failure's keys as
 * absent, so that JSX can read `state?.fieldErrors?.email` without checking `ok`.
 */
export type FormState<T> =
  | null
  | { ok: true; data: T; fieldErrors?: never; formErrors?: never; values?: never }
  | {
      ok: false;
      error: PlainError;
      /** Messages by the field's name, as in `items[0].qty`. */
      fieldErrors: Partial<Record<string, string[]>>;
      /** Messages that belong to no one field. */
      formErrors: string[];
      /** The text that was sent, by name: an array for a list, else a string. */
      values: Partial<Record<string, string | string[]>>;
    };

interface FormActionOptions<C> extends AdapterOptions<C, [previousState: unknown, form: FormData]> {
  /**
   * Names to leave out of `values`, with all that is nested in them. Files, and names that look
   * like passwords or secrets, are always left out.
   * @default []
   */
  omitValues?: readonly string[];
}

/**
 * Makes a server action that takes an object or `FormData`. Further arguments come from the
 * client, so they never reach the handler.
 *
 * @example
 * export const archive = toAction(archiveNote, { context: currentUser });
 */
export function toAction<T, C, S extends GateSchemas>(
  gate: AnyGate<T, [context: C], S> & NoContextFor<C, undefined>,
): (input: input<S['in']> | FormData) => Promise<PlainResult<T>>;
export function toAction<T, C, S extends GateSchemas>(
  gate: AnyGate<T, [context: C], S>,
  options: OptionsFor<AdapterOptions<C, [input: unknown]>, C, undefined>,
): (input: input<S['in']> | FormData) => Promise<PlainResult<T>>;
export function toAction<T>(
  gate: AnyGate<T, never>,
  options: AdapterOptions<unknown, [input: unknown]> = {},
): (input: unknown) => Promise<PlainResult<T>> {
  const act = createAction(gate, options);
  return async (input) => (await act([input], input)).result;
}

/**
 * Makes a server action for `useActionState`, whose failures carry what a form needs to show them.
 *
 * @example
 * export const signUp = toFormAction(createAccount);
 * const [state, action] = useActionState(signUp, null);
 */
export function toFormAction<T, C>(
  gate: AnyGate<T, [context: C]> & NoContextFor<C, undefined>,
): (previousState: FormState<T>, form: FormData) => Promise<NonNullable<FormState<T>>>;
export function toFormAction<T, C>(
  gate: AnyGate<T, [context: C]>,
  options: OptionsFor<FormActionOptions<C>, C, undefined>,
): (previousState: FormState<T>, form: FormData) => Promise<NonNullable<FormState<T>>>;
export function toFormAction<T>(
  gate: AnyGate<T, never>,
  options: FormActionOptions<unknown> = {},
): (previousState: FormState<T>, form: FormData) => Promise<NonNullable<FormState<T>>> {
  const act = createAction(gate, options);
  return async (previousState, form) => {
    const { result, decode } = await act([previousState, form], form);
    if (result.ok) return result;

    // Decoded now if `context` refused the call, so that what was typed is not lost.
    const root = decode()?.root;
    const { message, issues } = result.error;
    const formErrors = issues.length ? [] : [message];
    const byName = new Map<string, string[]>();
    for (const issue of issues) {
      const name = nameOf(issue.path, root);
      if (name && name !== '__proto__')
        byName.set(name, [...(byName.get(name) ?? []), issue.message]);
      else formErrors.push(issue.message);
    }
    const values = root ? textOf(root, options.omitValues ?? []) : {};
    return { ...result, fieldErrors: Object.fromEntries(byName), formErrors, values };
  };
}

function createAction<T, Args extends unknown[]>(
  gate: AnyGate<T, never>,
  options: AdapterOptions<unknown, Args>,
): (
  args: Args,
  input: unknown,
) => Promise<{ result: PlainResult<T>; decode: () => DecodedForm | undefined }> {
  const call = createCall(gate, { context: options.context, defaults: () => [] });
  return async (args, input) => {
    let form: DecodedForm | undefined;
    const decode = (): DecodedForm | undefined =>
      (form ??= isForm(input) ? decodeForm(gate.schemas.in, input) : undefined);
    const result = await call(args, () => {
      const decoded = decode();
      return decoded ? formValue(decoded) : input;
    });
    if (!result.ok) report(result.error, options, isOurFault(result.error));
    return { result: toPlainResult(result), decode };
  };
}
