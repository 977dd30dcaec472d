import type { $ZodType } from 'zod/v4/core';
import { fits } from '../../form/convert.js';
import { schemaUnder } from '../../form/declared.js';
import { fieldOf, isCheckbox, isVoid, type Field, type FieldType } from '../../form/field.js';
import { pathOf } from '../../form/name.js';

// Decides which fields of a form may hold a secret, and so must not be sent back to the browser.

// A name looks secret if its letters contain one of these, ignoring case and separators.
const SECRET_PARTS = [
  /pass(word|wd|phrase|code)|pwd/,
  // Not "secretary" or "secretariat".
  /secret(?!ar[yi])/,
  /token/,
  /(api|private|access)key/,
  /creditcard|cardnumber|securitycode/,
];
// These are common inside other words, so they count only as whole words.
const SECRET_WORDS = ['pass', 'pw', 'pin', 'otp', 'totp', 'cvv', 'cvc', 'ssn'];

// These count only as the whole last key of a name. `confirm` often repeats a password.
const SECRET_NAMES = ['confirm', 'confirmation'];
const HARMLESS_NAMES = ['maxtokens', 'tokenname', 'tokencount', 'tokenlimit', 'tokentype'];

export function looksSecret(name: string): boolean {
  const keys = pathOf(name).filter((key) => !/^\d+$/.test(key));
  const ownName = (keys.at(-1) ?? '').toLowerCase().replace(/[_-]/g, '');
  if (SECRET_NAMES.includes(ownName)) return true;
  // A harmless name may still be inside a secret, as in `password.tokenName`.
  return hasSecretWord(HARMLESS_NAMES.includes(ownName) ? keys.slice(0, -1).join('.') : name);
}

function hasSecretWord(name: string): boolean {
  const spaced = name.replace(/([a-z])([A-Z])/g, '$1 $2');
  const words = spaced.toLowerCase().split(/[^a-z]+/);
  // "secretar" is Romanian for secretary, and is what the split leaves of the Spanish "secretaría".
  const letters = words.filter((word) => word !== 'secretar').join('');
  if (SECRET_PARTS.some((part) => part.test(letters))) return true;
  return words.some((word) => SECRET_WORDS.includes(word));
}

/**
 * Whether a field is a boolean in every branch of the schema that has it, and was sent as one. No
 * other type is safe: a number may be a one-time code, and a literal a fixed password. The text
 * matters too, because a record of booleans also covers a password field that it does not expect.
 */
export function isOnlyBoolean(schema: $ZodType, path: string[], texts: string[]): boolean {
  let fields = [fieldOf(schema)];
  for (const key of path) {
    if (!fields.every(hasKnownTypes)) return false;
    const schemas = typesOf(fields).flatMap((type) => schemaUnder(type, key) ?? []);
    fields = [...new Set(schemas.map(fieldOf))];
  }
  const types = typesOf(fields).filter((type) => type.type !== 'null' && !isVoid(type));
  if (!fields.every(hasKnownTypes) || !types.length || !types.every(isCheckbox)) return false;
  const isBooleanText = (text: string): boolean =>
    !text || fits(text, { type: 'boolean' }) || types.some((type) => type.knowsText?.(text));
  return texts.every(isBooleanText);
}

/** False for a field such as a preprocess, which takes any text and may turn a password into `true`. */
function hasKnownTypes({ types }: Field): boolean {
  return types.length > 0 && !types.some((type) => type.isOpen);
}

function typesOf(fields: Field[]): FieldType[] {
  return fields.flatMap((field) => field.types);
}
