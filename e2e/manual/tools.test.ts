import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Client, InMemoryTransport, type ClientOptions } from '@modelcontextprotocol/client';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import * as ai7 from 'ai';
import { MockLanguageModelV3 } from 'ai/test';
import * as ai6 from 'ai6';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { FieldError, PublicError, withGateAsync } from 'r-gatekeeper';
import { fromForm } from 'r-gatekeeper/form';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { AS_JSON, Awkward, identity, SENT } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { blocksOf, pastePage, ROOT } from '../support/markdown.js';

// The code of docs/tools.md, with the AI SDK's mock model and a real MCP client.

const logged = captureConsole();
const page = pastePage('docs/tools.md');
const { adminGate, appGate } = await page.load('app-gate');

type Context = { user: { id: string; role: string } | undefined };
type Handler = (input: unknown, context: Context & { signal: AbortSignal }) => unknown;
type AnyGate = { name: string };

const ADA = { user: { id: 'ada', role: 'member' } };
const gateOf = (name: string, schema: z.ZodType, handler: Handler = identity): AnyGate =>
  appGate(name, { in: schema, out: z.unknown() }, handler);
const returning = (data: unknown) => [gateOf('get', z.void(), () => data)];
const crash = () => Promise.reject(Object.assign(new Error('secret'), { sql: 'secret' }));

const GATES = [
  gateOf('order', Awkward.describe('Places an order')),
  gateOf('crash', z.object({}), crash),
  gateOf('refuse', z.object({}), () => new FieldError('sku', 'No such product')),
  gateOf('missing', z.object({}), () =>
    Promise.reject(new PublicError('No such order', { status: 404 })),
  ),
  gateOf('whoAmI', z.void(), (_input, { user }) => nextTurn(user?.id)),
  adminGate('ban', { in: z.void(), out: z.void() }, () => {}),
];

const A = z.object({ a: z.int() });
const B = z.object({ b: z.string() });
const Tree = z.object({
  a: z.int(),
  get children() {
    return z.array(Tree).optional();
  },
});

/** Each schema has the description "Does it". Then come its properties, a good input and a bad one. */
const SCHEMAS: [string, z.ZodType, string[], object, object][] = [
  ['an object', A.describe('Does it'), ['a'], { a: 1 }, { a: 'x' }],
  [
    'a tuple in a field',
    z.object({ at: z.tuple([z.int(), z.string()]) }).describe('Does it'),
    ['at'],
    { at: [1, 'x'] },
    { at: ['x', 1] },
  ],
  [
    'a union in a field',
    z.object({ one: A.or(B) }).describe('Does it'),
    ['one'],
    { one: { b: 'x' } },
    { one: {} },
  ],
  ['a record', z.record(z.string(), z.int()).describe('Does it'), [], { a: 1 }, { a: 'x' }],
  [
    'a description before a transform',
    A.describe('Does it').transform(identity),
    ['a'],
    { a: 1 },
    {},
  ],
  [
    'a description after a transform',
    A.transform(identity).describe('Does it'),
    ['a'],
    { a: 1 },
    {},
  ],
  ['an id', A.meta({ id: 'Named', description: 'Does it' }), ['a'], { a: 1 }, {}],
  ...['orders/Create', 'a~1b~', 'a b%20'].map((id): (typeof SCHEMAS)[number] => [
    `the id ${id}`,
    A.meta({ id, description: 'Does it' }),
    ['a'],
    { a: 1 },
    {},
  ]),
  ['a description after an id', A.meta({ id: 'Other' }).describe('Does it'), ['a'], { a: 1 }, {}],
  ['an intersection', A.and(B).describe('Does it'), ['a', 'b'], { a: 1, b: 'x' }, { a: 1 }],
  ['`fromForm`', fromForm(A.describe('Does it')), ['a'], { a: 1 }, {}],
  [
    'recursion and a transform',
    Tree.transform(identity).describe('Does it'),
    ['a', 'children'],
    { a: 1, children: [{ a: 2 }] },
    { a: 1, children: [{}] },
  ],
];

const step = (content: object, unified: string) => ({
  content: [content],
  finishReason: { unified, raw: unified },
  usage: { inputTokens: {}, outputTokens: {} },
  warnings: [],
});
const DONE = step({ type: 'text', text: 'Done' }, 'stop');

function modelOf(...steps: object[]) {
  return new MockLanguageModelV3({ doGenerate: async () => steps.shift() as never });
}

/** Lets a mock model call one tool. Gives the answer that it still has in the user's next turn. */
async function askModel(
  ai: typeof ai7,
  tools: ai7.ToolSet,
  toolName: string,
  input: unknown,
  abortSignal?: AbortSignal,
) {
  const call = { type: 'tool-call', toolCallId: '1', toolName, input: JSON.stringify(input) };
  const model = modelOf(step(call, 'tool-calls'), DONE);
  const go = { role: 'user', content: 'Go' } as const;
  const { steps } = await ai.generateText({ model, tools, messages: [go], abortSignal });
  await ai.generateText({ model, tools, messages: [go, ...steps[0].response.messages, go] });
  const message = model.doGenerateCalls[1].prompt.find(({ role }) => role === 'tool')!;
  const [{ output }] = message.content as { output: { value: unknown } }[];
  return JSON.parse(JSON.stringify(output.value));
}

interface Listed {
  name: string;
  description?: string;
  inputSchema: { properties?: object };
}

interface Session {
  list(): Promise<Listed[]>;
  call(name: string, input: object, signal?: AbortSignal): Promise<unknown>;
}

function withAiSdk(ai: typeof ai7, packageName: string) {
  const { load } = pastePage('docs/tools.md', { "from 'ai'": `from '${packageName}'` });
  return async (gates: AnyGate[], context: Context = ADA): Promise<Session> => {
    const { toAiTool } = await load('ai-tool');
    const tools = Object.fromEntries(gates.map((gate) => [gate.name, toAiTool(gate, context)]));
    return {
      async list() {
        const model = modelOf(DONE);
        await ai.generateText({ model, tools, prompt: 'Go' });
        return model.doGenerateCalls[0].tools as Listed[];
      },
      call: (name, input, signal) => askModel(ai, tools, name, input, signal),
    };
  };
}

async function connectMcp(gates: AnyGate[], context: Context, options?: ClientOptions) {
  const { serveTools } = await page.load('mcp');
  const [near, far] = InMemoryTransport.createLinkedPair();
  serveStdio(() => serveTools(gates, context), { transport: far });
  const client = new Client({ name: 'test', version: '1' }, options);
  await client.connect(near);
  onTestFinished(() => client.close());
  return client;
}

function withMcp(options?: ClientOptions) {
  return async (gates: AnyGate[], context: Context = ADA): Promise<Session> => {
    const client = await connectMcp(gates, context, options);
    return {
      list: async () => (await client.listTools()).tools,
      async call(name, input, signal) {
        const params = { name, arguments: { ...input } };
        const { isError, content } = await client.callTool(params, { signal });
        const result = JSON.parse((content as { text: string }[])[0].text);
        expect(isError).toBe(!result.ok);
        return result;
      },
    };
  };
}

describe.each([
  ['the AI SDK 7', withAiSdk(ai7, 'ai')],
  ['the AI SDK 6', withAiSdk(ai6 as never, 'ai6')],
  ['MCP of 2025', withMcp()],
  ['MCP of 2026', withMcp({ versionNegotiation: { mode: { pin: '2026-07-28' } } })],
])('with %s', (_name, connect) => {
  it('lists every tool, with its description and its input before any transform', async () => {
    const order = { required: ['price', 'at'], properties: { price: { type: 'number' } } };
    expect(await (await connect(GATES)).list()).toMatchObject([
      { name: 'order', description: 'Places an order', inputSchema: order },
      ...GATES.slice(1).map(({ name }) => ({ name, inputSchema: { type: 'object' } })),
    ]);
  });

  it.each(SCHEMAS)(
    'offers a JSON Schema 2020-12 for %s',
    async (_name, schema, keys, good, bad) => {
      const { list, call } = await connect([gateOf('echo', schema)]);
      const [{ description, inputSchema }] = await list();
      expect(description).toBe('Does it');
      expect(inputSchema).toMatchObject({ type: 'object' });
      expect(inputSchema).not.toHaveProperty('$ref');
      expect(Object.keys(inputSchema.properties!)).toEqual(keys);
      // `compile` throws for a schema that is not valid in this draft.
      const accepts = new Ajv2020().compile(inputSchema);
      expect([accepts(good), accepts(bad)]).toEqual([true, false]);
      expect(await call('echo', good)).toEqual({ ok: true, data: good });
      expect(await call('echo', bad)).toMatchObject({ error: { kind: 'input' } });
    },
  );

  it('offers an empty object for `z.void()`, and sends no data for no output', async () => {
    const { list, call } = await connect([gateOf('ping', z.void().describe('Does it'))]);
    const [{ description, inputSchema }] = await list();
    expect(description).toBe('Does it');
    expect(inputSchema).toMatchObject({ type: 'object' });
    expect(inputSchema.properties).toEqual({});
    expect(new Ajv2020().validate(inputSchema, {})).toBe(true);
    expect(await call('ping', {})).toEqual({ ok: true });
  });

  it('runs a transform once, and sends a Date as text', async () => {
    const { call } = await connect(GATES);
    expect(await call('order', SENT)).toEqual({ ok: true, data: AS_JSON });
  });

  it('tells the model which field is wrong', async () => {
    const { call } = await connect(GATES);
    expect(await call('order', { ...SENT, price: 'five' })).toMatchObject({
      error: { kind: 'input', issues: [{ path: ['price'] }] },
    });
    expect(await call('refuse', {})).toMatchObject({ error: { issues: [{ path: ['sku'] }] } });
  });

  it("tells the model of a step's refusal and of an exposed error", async () => {
    const { call } = await connect(GATES);
    const stranger = await connect(GATES, { user: undefined });
    expect(await call('ban', {})).toMatchObject({ error: { message: 'Admins only' } });
    expect(await call('missing', {})).toMatchObject({ error: { message: 'No such order' } });
    expect(await stranger.call('whoAmI', {})).toMatchObject({ error: { message: 'Sign in' } });
    expect(logged()).toBe('');
  });

  it('shows the model nothing of a crash, and logs it once', async () => {
    expect(await (await connect(GATES)).call('crash', {})).toEqual({
      ok: false,
      error: { kind: 'handler', message: 'Something went wrong', issues: [] },
    });
    expect(logged().match(/Handler threw: secret/g)).toHaveLength(1);
  });

  it.each([
    ['a BigInt', 1n],
    ['a Set', new Set([1])],
    ['a Map', new Map([[1, 2]])],
    ['NaN', NaN],
    ['bytes', new Uint8Array(1)],
  ])('hides and logs a result that holds %s', async (what, value) => {
    for (const data of [value, { rows: [{ value }] }]) {
      expect(await (await connect(returning(data))).call('get', {})).toEqual({
        ok: false,
        error: { kind: 'output', message: 'Something went wrong', issues: [] },
      });
    }
    expect(logged()).toContain(`field data holds ${what}`);
    expect(logged()).toContain(`field data.rows[0].value holds ${what}`);
  });

  it('lets a handler notice that its call was aborted', async () => {
    const controller = new AbortController();
    const noticed = vi.fn();
    const gate = gateOf('slow', z.void(), async (_input, { signal }) => {
      const aborted = once(signal, 'abort');
      const wasAborted = signal.aborted;
      controller.abort();
      await aborted;
      noticed(wasAborted, signal.aborted);
    });
    await Promise.allSettled([(await connect([gate])).call('slow', {}, controller.signal)]);
    await expect.poll(() => noticed.mock.calls).toEqual([[false, true]]);
  });

  it('keeps two users at once apart, whoever the model claims to be', async () => {
    const ids = ['ada', 'bob'];
    const sessions = await Promise.all(
      ids.map((id) => connect(GATES, { user: { id, role: 'member' } })),
    );
    const calls = Array.from({ length: 20 }, (_, at) =>
      sessions[at % 2].call('whoAmI', { user: { id: 'root' } }),
    );
    expect(await Promise.all(calls)).toEqual(
      calls.map((_, at) => ({ ok: true, data: ids[at % 2] })),
    );
  });
});

it.each([
  ['a union', A.or(B)],
  ['a union with an id', A.or(B).meta({ id: 'Either' })],
  [
    'a discriminated union',
    z.discriminatedUnion('is', [
      A.extend({ is: z.literal('a') }),
      B.extend({ is: z.literal('b') }),
    ]),
  ],
  ['a list', z.array(A)],
  ['a string', z.string()],
])('refuses to make a tool whose input is %s, and names the gate', async (_name, schema) => {
  const { toTool } = await page.load('to-tool');
  expect(() => toTool(gateOf('find', schema), ADA)).toThrow(
    new TypeError("find: a tool's input must be one object"),
  );
});

it('answers a call of an unknown MCP tool with the code -32602', async () => {
  const client = await connectMcp(GATES, ADA);
  await expect(client.callTool({ name: 'constructor' })).rejects.toMatchObject({
    code: -32602,
    message: expect.stringContaining('No such tool'),
  });
});

it('takes an MCP call without arguments as an empty object', async () => {
  const client = await connectMcp([gateOf('echo', z.object({ days: z.int().default(7) }))], ADA);
  expect((await client.callTool({ name: 'echo' })).content).toEqual([
    { type: 'text', text: '{"ok":true,"data":{"days":7}}' },
  ]);
});

it('has the same `toTool` as the examples', () => {
  const example = readFileSync(join(ROOT, 'examples/tools/to-tool.ts'), 'utf8');
  const { code } = blocksOf('docs/tools.md').find(({ file }) => file === 'to-tool.ts')!;
  expect(code).toBe(`// to-tool.ts\n${example.replace('../orders/context.ts', './app-gate.js')}`);
});

it('transforms twice and logs no crash, as the page warns, if the AI SDK gets the gate itself', async () => {
  async function askDirectly(schema: z.ZodType, handler: (input: unknown) => unknown) {
    const gate = withGateAsync({ in: schema, out: z.unknown() }, handler);
    const tools = { direct: ai7.tool({ inputSchema: gate.schemas.in, execute: gate }) };
    return askModel(ai7, tools, 'direct', SENT);
  }
  expect((await askDirectly(Awkward.omit({ at: true }), identity)).data.price).toBe(50_000);
  expect(JSON.stringify(await askDirectly(z.object({}), crash))).not.toContain('secret');
  expect(logged()).toBe('');
});
