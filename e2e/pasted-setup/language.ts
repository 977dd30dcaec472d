import { AsyncLocalStorage } from 'node:async_hooks';
import * as z from 'zod';
import { around, type AsyncGate } from './around.js';

const LOCALES = new Map([['de', z.locales.de()]]);
const language = new AsyncLocalStorage<string | undefined>();

export const errorMap: z.core.$ZodErrorMap = (issue) =>
  LOCALES.get(language.getStore() ?? '')?.localeError(issue);

export function inTheirLanguage<G extends AsyncGate>(gate: G) {
  return around(gate, (call, caller) => language.run(caller?.language, call));
}
