import { afterEach, expect, it } from 'vitest';
import * as z from 'zod';
import { generateErrorMessage } from 'zod-error';
import { fromError } from 'zod-validation-error';
import * as mini from 'zod/mini';
import { errorOf, failureOf, issuesOf } from '../support/gates.js';

afterEach(() => {
  z.config({ ...z.locales.en(), customError: undefined });
});

it.each([
  ['zod', z.object({ email: z.email('Bad') })],
  ['zod/mini', mini.object({ email: mini.email('Bad') })],
])("gives errors that Zod's helpers and its ecosystem take: %s", (_name, schema) => {
  const failure = errorOf(failureOf(schema, { email: '' }));
  if (failure.kind !== 'input') return expect.unreachable();
  const { error } = failure;
  expect(z.treeifyError(error)).toEqual({ errors: [], properties: { email: { errors: ['Bad'] } } });
  expect(z.flattenError(error)).toEqual({ formErrors: [], fieldErrors: { email: ['Bad'] } });
  expect(z.prettifyError(error)).toBe('✖ Bad\n  → at email');
  expect(generateErrorMessage(error.issues)).toContain('Path: email ~ Message: Bad');
  expect(fromError(error).message).toBe('Validation error: Bad at "email"');
});

it('gives such an error for an exception that is blamed on the data, too', () => {
  const { error } = errorOf(
    failureOf(
      z.string().transform((text) => JSON.parse(text)),
      '{',
    ),
  );
  expect(z.prettifyError(error as z.ZodError)).toContain('Malformed text');
  expect(fromError(error).message).toBe('Validation error: Malformed text: it could not be parsed');
});

it("ranks messages as Zod does: schema, the gate's errorMap, global, locale", () => {
  const message = (schema: z.ZodType, errorMap?: z.core.$ZodErrorMap) =>
    issuesOf(failureOf(schema, 1, { errorMap }))[0]!.message;
  z.config({ ...z.locales.de(), customError: () => 'global' });
  expect(message(z.string('schema'), () => 'gate')).toBe('schema');
  expect(message(z.string(), () => 'gate')).toBe('gate');
  expect(message(z.string(), () => undefined)).toBe('global');
  z.config({ customError: undefined });
  expect(message(z.string())).toMatch(/^Ungültige Eingabe/);
  expect(message(z.string(), z.locales.fr().localeError)).toMatch(/^Entrée invalide/);
});
