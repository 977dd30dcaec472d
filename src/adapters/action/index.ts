import type { input } from 'zod/v4/core';
import type { GateSchemas } from '../../core/types.js';
import { isFields } from '../../core/values.js';
import { faultOf } from '../../errors/fault.js';
import { toPlainError, type CodesOf, type PlainResult, type Returned } from '../../errors/plain.js';
import { decodeForm, isForm, type DecodedForm } from '../../form/decode.js';
import type { GateError } from '../../gate.js';
import { formValue } from '../shared/bad-input.js';
import { createCall } from '../shared/call.js';
import { assertAdapterOptions } from '../shared/options.js';
import { createReporter } from '../shared/report.js';
import type {
  AdapterOptions,
  AnyGate,
  ErrorsIn,
  NoContextFor,
  OptionsFor,
} from '../shared/types.js';
import { toFormFailure, type FormState } from './state.js';
import type { FormAction, FormActionOptions, NamesOf, Unchecked } from './types.js';

export type { FormState };

/**
 * Makes a server action that takes an object or `FormData`. Any other arguments come from the
 * client, so they never reach the handler.
 *
 * @example
 * export const archive = toAction(archiveNote, { context: currentUser });
 */
export function toAction<T, C, S extends GateSchemas, F extends GateError = GateError>(
  gate: AnyGate<T, [context: C], S, F> & NoContextFor<C, undefined>,
): (input: input<S['in']> | FormData) => Promise<PlainResult<T, CodesOf<Returned<F>>>>;
export function toAction<
  T,
  C,
  S extends GateSchemas,
  F extends GateError = GateError,
  Hook = unknown,
>(
  gate: AnyGate<T, [context: C], S, F>,
  options: OptionsFor<AdapterOptions<C, [input: unknown], Hook>, C, undefined>,
): (
  input: input<S['in']> | FormData,
) => Promise<PlainResult<T, CodesOf<Returned<F> | ErrorsIn<Hook>>>>;
export function toAction<T>(
  gate: AnyGate<T, never>,
  options: AdapterOptions<unknown, [input: unknown]> = {},
): (input: unknown) => Promise<PlainResult<T>> {
  const act = createAction(gate, options);
  return async (input) => (await act([input], input)).result;
}

/**
 * Makes a server action for `useActionState`, with errors by field and the values that were sent.
 *
 * @example
 * export const signUp = toFormAction(createAccount);
 * const [state, action] = useActionState(signUp, null);
 */
export function toFormAction<
  T,
  C,
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
>(
  gate: AnyGate<T, [context: C], S, F> & NoContextFor<C, undefined>,
): FormAction<T, Returned<F>, S, []>;
export function toFormAction<
  T,
  C,
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
  Hook = unknown,
  const Names extends readonly NamesOf<S>[] = [],
>(
  gate: AnyGate<T, [context: C], S, F>,
  options: OptionsFor<
    FormActionOptions<
      C,
      Names,
      [...Unchecked<Names>, previousState: unknown, form: FormData],
      Hook
    >,
    C,
    undefined
  >,
): FormAction<T, Returned<F> | ErrorsIn<Hook>, S, Names>;
export function toFormAction<T>(
  gate: AnyGate<T, never>,
  options: FormActionOptions<unknown, readonly string[], never> = {},
): (...args: unknown[]) => Promise<NonNullable<FormState<T>>> {
  const { bind = [], omitValues = [], keepValues = [] } = options;
  const act = createAction(gate, options as AdapterOptions<unknown, unknown[]>);
  const rules = { schema: gate.schemas.in, omitValues, keepValues };
  return async (...sent) => {
    // A client can send any number of arguments.
    const args = Array.from({ length: bind.length + 2 }, (_, index) => sent[index]);
    const entries = bind.map((name, index) => [name, args[index]] as const);
    const bound = bind.length ? Object.fromEntries(entries) : undefined;
    const { result, decode } = await act(args, args.at(-1), bound);
    // If `context` refused the call, the form is decoded now, so that what was typed is not lost.
    return result.ok ? result : toFormFailure(result.error, decode()?.layout, rules);
  };
}

type Act<T, Args> = (
  args: Args,
  input: unknown,
  bound?: Record<string, unknown>,
) => Promise<{ result: PlainResult<T>; decode: () => DecodedForm | undefined }>;

function createAction<T, Args extends unknown[]>(
  gate: AnyGate<T, never>,
  options: AdapterOptions<unknown, Args>,
): Act<T, Args> {
  assertAdapterOptions(options);
  const call = createCall(gate, { context: options.context, defaults: () => [] });
  return async (args, input, bound) => {
    let form: DecodedForm | undefined;
    const decode = (): DecodedForm | undefined => {
      if (isForm(input)) form ??= decodeForm(gate.schemas.in, input, { bound });
      return form;
    };
    const result = await call(args, (causes) => {
      const decoded = decode();
      if (decoded) return formValue(decoded, causes);
      return bound && isFields(input) ? { ...input, ...bound } : input;
    });
    if (result.ok) return { result: { ok: true, data: result.data }, decode };
    const fault = faultOf(result.error);
    createReporter(gate, options, args)(fault, fault.isHidden);
    return { result: { ok: false, error: toPlainError(fault) }, decode };
  };
}
