import { expect, it } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { impureNodesOf } from '../../src/zod/purity.js';

const isPure = (schema: z.core.$ZodType) => impureNodesOf(schema).size === 0;

const Tree = z.object({
  get children() {
    return z.array(Tree);
  },
});
const endless = (): z.ZodType => z.object({ a: z.lazy(endless), b: z.lazy(endless) });
const Subclass = z.core.$constructor<z.ZodString>('Phone', (inst, def) =>
  z.ZodString.init(inst, def),
);
const ZodLookalike = z.core.$constructor<z.ZodString>('ZodEmail', (inst, def) =>
  z.ZodString.init(inst, def),
);

it.each([
  z.string().trim().toLowerCase().toUpperCase().normalize('NFC').min(1).max(9),
  mini.string().check(mini.trim(), mini.minLength(1), mini.describe('text')),
  z.coerce.number().default(1),
  z.set(z.hex()).min(1),
  z.stringbool().catch(false),
  z.json(),
  Tree,
])('counts built-ins as safe: %#', (schema) => {
  expect(isPure(schema)).toBe(true);
});

it.each([
  z.string().refine(Boolean),
  z.string().check(() => {}),
  z.string().overwrite((text) => `${text}!`),
  z.string().catch(() => ''),
  z.string().min(1, { when: () => true } as never),
  z.number().min(1, { when: () => true } as never),
  z.stringFormat('even', (text) => text.length % 2 === 0),
  z.preprocess(String, z.string()),
  z.codec(z.string(), z.number(), { decode: Number, encode: String }),
  z.record(z.string().refine(Boolean), z.string()),
  z.object({ [Symbol('key')]: z.custom() }),
  z.string().check(z.property('length', z.number().refine(Boolean))),
  z.promise(z.string()),
  z.function(),
  new Subclass({ type: 'string' }),
  new ZodLookalike({ type: 'string' }),
  new (class extends z.ZodString {})({ type: 'string' }),
  z.stringFormat('stateful', /a/g),
  new z.core.$ZodType({ type: 'future' } as never),
  endless(),
])('counts callbacks, and what it does not know, as unsafe: %#', (schema) => {
  expect(isPure(schema)).toBe(false);
  expect(isPure(z.object({ deep: z.array(z.tuple([z.null(), z.optional(schema)])) }))).toBe(false);
});
