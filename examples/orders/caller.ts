import * as z from 'zod';

/** Anyone, signed in or not. */
export const Visitor = z.object({ language: z.string() });
export type Visitor = z.output<typeof Visitor>;

/** Who a call is for. It has a schema, so that a job can carry it. */
export const Caller = Visitor.extend({ name: z.string(), role: z.enum(['customer', 'admin']) });
export type Caller = z.output<typeof Caller>;

/** The language that a browser lists first, such as "de" for `de-CH,en;q=0.5`. */
export function languageIn(acceptLanguage: string | null | undefined) {
  return /^[a-z]+/i.exec(acceptLanguage ?? '')?.[0].toLowerCase() ?? 'en';
}

/** The caller of a local program, where whoever can start it is trusted. */
export const shop: Caller = { name: 'shop', role: 'customer', language: 'en' };
