import type { input } from 'zod/v4/core';
import type { GateSchemas } from '../../core/types.js';
import type { GateError } from '../../gate.js';
import { isHidden } from '../../errors/fault.js';
import { toPlainResult, type CodesOf, type PlainResult } from '../../errors/plain.js';
import { decodeForm, isFields, isForm, type DecodedForm } from '../../form/decode.js';
import { formValue } from '../shared/bad-input.js';
import { createCall } from '../shared/call.js';
import { createReporter } from '../shared/report.js';
import type {
  AdapterOptions,
  AnyGate,
  ContextAnswer,
  ErrorsIn,
  NoContextFor,
  OptionsFor,
} from '../shared/types.js';
import { toFormFailure, type FormState } from './state.js';

export type { FormState };

type Fields<S extends GateSchemas> = Exclude<
  input<S['in']>,
  FormData | URLSearchParams | undefined
>;
type KeysOf<T> = T extends unknown ? keyof T & string : never;
type NamesOf<S extends GateSchemas> = [KeysOf<Fields<S>>] extends [never]
  ? string
  : KeysOf<Fields<S>>;
type ValueOf<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

/** The types of the arguments that `bind` names. */
type Bound<S extends GateSchemas, Names extends readonly string[]> = {
  -readonly [Index in keyof Names]: unknown extends input<S['in']>
    ? unknown
    : ValueOf<Fields<S>, Names[Index]>;
};

type FormAction<T, E, S extends GateSchemas, Names extends readonly string[]> = (
  ...args: [...Bound<S, Names>, previousState: FormState<T>, form: FormData]
) => Promise<NonNullable<FormState<T, CodesOf<E>, NamesOf<S>>>>;

interface FormActionOptions<Answer, Names, Args extends unknown[]> extends AdapterOptions<
  Answer,
  Args
> {
  /**
   * The keys of the input that come as the first arguments, for `action.bind(null, id)`.
   * @default []
   */
  bind?: Names;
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
export function toAction<T, C, S extends GateSchemas, F extends GateError = GateError>(
  gate: AnyGate<T, [context: C], S, F> & NoContextFor<C, undefined>,
): (input: input<S['in']> | FormData) => Promise<PlainResult<T, CodesOf<F['error']>>>;
export function toAction<
  T,
  C,
  S extends GateSchemas,
  F extends GateError = GateError,
  Answer extends ContextAnswer<C> = ContextAnswer<C>,
>(
  gate: AnyGate<T, [context: C], S, F>,
  options: OptionsFor<AdapterOptions<Answer, [input: unknown]>, C, undefined>,
): (
  input: input<S['in']> | FormData,
) => Promise<PlainResult<T, CodesOf<F['error'] | ErrorsIn<Answer>>>>;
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
export function toFormAction<
  T,
  C,
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
>(
  gate: AnyGate<T, [context: C], S, F> & NoContextFor<C, undefined>,
): FormAction<T, F['error'], S, []>;
export function toFormAction<
  T,
  C,
  S extends GateSchemas = GateSchemas,
  F extends GateError = GateError,
  Answer extends ContextAnswer<C> = ContextAnswer<C>,
  const Names extends readonly NamesOf<S>[] = [],
>(
  gate: AnyGate<T, [context: C], S, F>,
  options: OptionsFor<
    FormActionOptions<
      Answer,
      Names,
      [
        ...NoInfer<{ -readonly [Index in keyof Names]: unknown }>,
        previousState: unknown,
        form: FormData,
      ]
    >,
    C,
    undefined
  >,
): FormAction<T, F['error'] | ErrorsIn<Answer>, S, Names>;
export function toFormAction<T>(
  gate: AnyGate<T, never>,
  options: FormActionOptions<unknown, readonly string[], never> = {},
): (...args: unknown[]) => Promise<NonNullable<FormState<T>>> {
  const { bind = [], omitValues = [] } = options;
  const act = createAction(gate, options as AdapterOptions<unknown, unknown[]>);
  return async (...sent) => {
    // A client can send any number of arguments.
    const args = Array.from({ length: bind.length + 2 }, (_, index) => sent[index]);
    const bound = bind.length
      ? Object.fromEntries(bind.map((name, index) => [name, args[index]]))
      : undefined;
    const { result, decode } = await act(args, args.at(-1), bound);
    // Decoded now if `context` refused the call, so that what was typed is not lost.
    return result.ok ? result : toFormFailure(result.error, decode()?.root, omitValues);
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
  const call = createCall(gate, { context: options.context, defaults: () => [] });
  return async (args, input, bound) => {
    let form: DecodedForm | undefined;
    const decode = (): DecodedForm | undefined =>
      (form ??= isForm(input) ? decodeForm(gate.schemas.in, input, { bound }) : undefined);
    const result = await call(args, (causes) => {
      const decoded = decode();
      if (decoded) return formValue(decoded, causes);
      return bound && isFields(input) ? { ...input, ...bound } : input;
    });
    if (!result.ok) createReporter(options, args)(result.error, isHidden(result.error));
    return { result: toPlainResult(result), decode };
  };
}
