import express from 'express';
import { unwrap, withGate } from 'r-gatekeeper';
import { toNodeHandler } from 'r-gatekeeper/http';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import * as zodV3 from 'zod/v3';
import * as zod3 from 'zod3';
import { AS_JSON, Awkward, awkwardGate, identity, PARSED, SENT } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';
import { listen, postJson } from '../support/servers.js';

// The code of docs/recipes.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

describe('environment variables', async () => {
  const { readEnv } = await load('recipes', 'env');
  const Keys = z.object({ API_KEY: z.string(), HOST: z.string().default('localhost') });

  it.each([{}, { API_KEY: '' }, { API_KEY: ' ', HOST: '' }])(
    'fails on a missing key: %j',
    (env) => {
      expect(() => readEnv(Keys, env)).toThrow(/^Bad environment: API_KEY: [^;]*$/);
    },
  );

  it('parses once, fills in defaults, and keeps text as it is', () => {
    expect(readEnv(Keys, { API_KEY: 'a+b=%20&', HOST: '' })).toEqual({
      API_KEY: 'a+b=%20&',
      HOST: 'localhost',
    });
    expect(readEnv(Awkward, { price: '5', at: '2026-03-01' })).toEqual(PARSED);
    const Flags = z.object({ A: z.stringbool(), B: z.stringbool(), C: z.boolean().default(true) });
    expect(readEnv(Flags, { A: 'true', B: '' })).toEqual({ A: true, B: false, C: true });
    expect(() => readEnv(Awkward, { price: '5 kB', at: '1/3/26' })).toThrow(/YYYY-MM-DD/);
  });
});

describe('an app that is still on Zod 3', () => {
  const userIn = (zod: typeof zod3) =>
    zod.object({ name: zod.string().trim().min(1), age: zod.coerce.number().default(18) });

  it('parses as before after its imports change to zod/v3', () => {
    for (const input of [{ name: ' Ada ', age: '36' }, { name: 'Ada' }, { name: '' }, null]) {
      const before = userIn(zod3).safeParse(input);
      const after = userIn(zodV3 as never).safeParse(input);
      expect([after.data, after.error?.issues]).toEqual([before.data, before.error?.issues]);
    }
  });

  it('serves an old route beside a gate', async () => {
    const OldUser = userIn(zodV3 as never);
    const app = express()
      .use(express.json())
      .post('/old', ({ body }, response) => void response.json(OldUser.parse(body)))
      .post('/new', toNodeHandler(awkwardGate));
    const url = await listen(app);
    const send = (path: string, body: object) => postJson(url + path, JSON.stringify(body));
    expect(await (await send('/old', { name: 'Ada' })).json()).toEqual({ name: 'Ada', age: 18 });
    expect(await (await send('/new', SENT)).json()).toEqual(AS_JSON);
    expect((await send('/new', {})).status).toBe(400);
    expect((await send('/new', { ...SENT, unit: 'crash' })).status).toBe(500);
  });

  it.each([
    ['Zod 3.24', zod3.string()],
    ['zod/v3', zodV3.string()],
  ])('cannot give a gate a schema from %s, alone or nested', (_name, old) => {
    expect(() => withGate({ in: old as never, out: z.any() }, identity)).toThrow(TypeError);
    const callNested = () =>
      unwrap(withGate({ in: z.object({ name: old }), out: z.any() }, identity)({ name: 'Ada' }));
    expect(callNested).toThrow();
  });
});

it('takes a value that only the stricter schema refuses, and refuses what it did before', async () => {
  const { subscribe } = await load('recipes', 'subscribe');
  for (const input of [undefined, null, []]) expect(subscribe(input).error.kind).toBe('input');
  expect(subscribe('').ok).toBe(true);
});

it('encodes the output with an inverted codec', () => {
  const Cents = z.codec(z.string(), z.int(), { decode: Number, encode: String });
  const double = withGate({ in: Cents, out: z.object({ n: z.invertCodec(Cents) }) }, (n) => ({
    n: n * 2,
  }));
  expect(double('21')).toEqual({ ok: true, data: { n: '42' } });
});
