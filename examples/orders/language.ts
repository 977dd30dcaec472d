import { AsyncLocalStorage } from 'node:async_hooks';
import * as z from 'zod';

const LOCALES = new Map([['de', z.locales.de()]]);

export const currentLanguage = new AsyncLocalStorage<string>();

export const errorMap: z.core.$ZodErrorMap = (issue) =>
  LOCALES.get(currentLanguage.getStore() ?? '')?.localeError(issue);

/** The language that a browser lists first, such as "de" for `de-CH,en;q=0.5`. */
export function languageIn(acceptLanguage: string | null | undefined) {
  return /^[a-z]+/i.exec(acceptLanguage ?? '')?.[0].toLowerCase() ?? 'en';
}
