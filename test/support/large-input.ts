import * as z from 'zod';
import { toFetchHandler } from '../../src/adapters/http/index.js';
import { toConsumer } from '../../src/adapters/queue/index.js';
import { withGateAsync, type GateOptions } from '../../src/index.js';

// A program that gives a gate the large input that its argument names, and prints the first issue.

const MIB = 2 ** 20;
const Row = z.object(Object.fromEntries([...'abcdefghijklmnop'].map((key) => [key, z.string()])));
const listOf = (item: string, bytes: number) =>
  `[${`${item},`.repeat(bytes / (item.length + 1) - 2)}${item}]`;

const gateOf = (schema: z.ZodType, options?: GateOptions) =>
  withGateAsync({ in: schema, out: z.void() }, () => {}, options);

async function direct(schema: z.ZodType, json: string) {
  const result = await gateOf(schema)(JSON.parse(json));
  return !result.ok && result.error.kind === 'input' && result.error.error.issues[0];
}

async function overHttp(schema: z.ZodType, body: string) {
  const init = { method: 'POST', body, headers: { 'content-type': 'application/json' } };
  const response = await toFetchHandler(gateOf(schema))(new Request('http://localhost', init));
  return response.status === 400 && (await response.json()).issues[0];
}

async function inQueue(schema: z.ZodType, body: string) {
  const verdict = await toConsumer(gateOf(schema, { failFast: true }), { onError() {} })(body);
  return 'error' in verdict && verdict.error.kind === 'input' && verdict.error.error.issues[0];
}

const fails = () => false;
const Csv = z
  .string()
  .transform((text) => text.split(';').map(() => ({})))
  .pipe(z.array(Row));
const SEPARATORS = JSON.stringify(';'.repeat(900_000));
const BesideWhen = z.object({
  rows: z.preprocess((rows) => rows, z.array(Row)),
  note: z.any().refine(Boolean, { when: () => true }),
});

const CALLS: Record<string, () => Promise<unknown>> = {
  'empty rows in a direct call': () => direct(z.array(Row), listOf('{}', MIB)),
  'numbers with two refinements': () =>
    overHttp(z.array(z.number().refine(fails).refine(fails)), listOf('1', MIB)),
  'numbers with an async refinement': () =>
    overHttp(z.array(z.number().refine(async () => false)), listOf('1', MIB)),
  'a text that is split into rows': () => overHttp(Csv, SEPARATORS),
  'such a text in a direct call': () => direct(Csv, SEPARATORS),
  'refined texts in a queue': () => inQueue(z.array(z.string().refine(fails)), listOf('""', 3e6)),
  'rows beside a check with `when`': () =>
    overHttp(BesideWhen, `{"rows":${listOf('{}', MIB - 20)}}`),
  'as many refined numbers as the limit allows': () =>
    overHttp(
      z.array(
        z
          .number()
          .refine(fails)
          .refine(async () => false),
      ),
      listOf('1', 200_000),
    ),
  'as many rows beside `when` as the limit allows': () =>
    overHttp(BesideWhen, `{"rows":${listOf('{}', 300_000)}}`),
};

console.log(JSON.stringify(await CALLS[process.argv[2]!]!()));
