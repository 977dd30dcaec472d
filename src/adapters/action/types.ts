import type { input } from 'zod/v4/core';
import type { GateSchemas } from '../../core/types.js';
import type { CodesOf } from '../../errors/plain.js';
import type { AdapterOptions } from '../shared/types.js';
import type { FormState } from './state.js';

type Fields<S extends GateSchemas> = Exclude<
  input<S['in']>,
  FormData | URLSearchParams | undefined
>;
type KeysOf<T> = T extends unknown ? keyof T & string : never;
export type NamesOf<S extends GateSchemas> = [KeysOf<Fields<S>>] extends [never]
  ? string
  : KeysOf<Fields<S>>;
type ValueOf<T, Key> = T extends unknown ? (Key extends keyof T ? T[Key] : never) : never;

/** The types of the arguments that `bind` names. */
type Bound<S extends GateSchemas, Names extends readonly string[]> = {
  -readonly [Index in keyof Names]: unknown extends input<S['in']>
    ? unknown
    : ValueOf<Fields<S>, Names[Index]>;
};

/** The same arguments, before they have been validated. */
export type Unchecked<Names> = Names extends readonly [unknown, ...infer Rest]
  ? [unknown, ...Unchecked<Rest>]
  : [];

export type FormAction<T, E, S extends GateSchemas, Names extends readonly string[]> = (
  ...args: [...Bound<S, Names>, previousState: FormState<T>, form: FormData]
) => Promise<NonNullable<FormState<T, CodesOf<E>, NamesOf<S>>>>;

export interface FormActionOptions<
  C,
  Names,
  Args extends unknown[],
  Hook = unknown,
> extends AdapterOptions<C, Args, Hook> {
  /**
   * The keys of the input that are passed as the first arguments, for `action.bind(null, id)`.
   * @default []
   */
  bind?: Names | undefined;
  /**
   * Names to leave out of `values`, including the fields nested in them. Files are always left
   * out. So are names that look like passwords or secrets, unless the field is a boolean.
   * @default []
   */
  omitValues?: readonly string[] | undefined;
  /**
   * Names to keep in `values` although they look secret, such as `passwordHint`. Each names one
   * field, and not those nested in it. `stops[].pin` names that field in every row. `omitValues` wins.
   * @default []
   */
  keepValues?: readonly string[] | undefined;
}
