import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
import * as ai7 from 'ai';
import { MockLanguageModelV3 } from 'ai/test';
import * as ai6 from 'ai6';
import { FieldError, withGateAsync } from 'r-gatekeeper';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { AS_JSON, Awkward, identity, SENT } from '../support/awkward.js';
import { captureConsole } from '../support/console.js';
import { pastePage } from '../support/markdown.js';

// The code of docs/tools.md, with the AI SDK's mock model and a real MCP client.

const logged = captureConsole();

type Caller = { name: string; language: string };
const ADA = { name: 'ada', language: 'en' };
const gateOf = (schema: z.ZodType, handler: (input: never, caller: Caller) => unknown = identity) =>
  withGateAsync({ in: schema, out: z.unknown() }, handler as never);
const crash = () => Promise.reject(Object.assign(new Error('secret'), { sql: 'secret' }));

const GATES = {
  order: gateOf(Awkward.describe('Places an order')),
  crash: gateOf(z.object({}), crash),
  refuse: gateOf(z.object({}), () => new FieldError('sku', 'No such product')),
  whoAmI: gateOf(z.void(), (_input, { name }) => sleep(Math.random() * 10, name)),
  union: gateOf(z.object({ a: z.int() }).or(z.object({ b: z.string() }))),
  named: gateOf(z.object({ a: z.int() }).meta({ id: 'Named', description: 'Has an id' })),
};

/** Lets a mock model call one tool. Gives the tools that it was offered, and the answer that it got. */
async function askModel(ai: typeof ai7, tools: ai7.ToolSet, toolName: string, input: object) {
  const step = (content: object, unified: string) => ({
    content: [content],
    finishReason: { unified, raw: unified },
    usage: { inputTokens: {}, outputTokens: {} },
    warnings: [],
  });
  const steps = [
    step(
      { type: 'tool-call', toolCallId: '1', toolName, input: JSON.stringify(input) },
      'tool-calls',
    ),
    step({ type: 'text', text: 'Done' }, 'stop'),
  ];
  const model = new MockLanguageModelV3({ doGenerate: async () => steps.shift() as never });
  await ai.generateText({ model, tools, prompt: 'Go', stopWhen: ai.stepCountIs(2) });
  const [first, second] = model.doGenerateCalls;
  const [{ output }] = second.prompt.at(-1)!.content as { output: { value: unknown } }[];
  return { offered: first.tools, answer: JSON.parse(JSON.stringify(output.value)) };
}

interface Session {
  list(): Promise<unknown>;
  call(name: string, input: object): Promise<unknown>;
}

function withAiSdk(ai: typeof ai7, packageName: string) {
  const { load } = pastePage('docs/tools.md', { "from 'ai'": `from '${packageName}'` });
  return async (caller: Caller): Promise<Session> => {
    const { toAiTool } = await load('ai-tool');
    const entries = Object.entries(GATES).map(([name, gate]) => [name, toAiTool(gate, caller)]);
    const tools = Object.fromEntries(entries);
    return {
      list: async () => (await askModel(ai, tools, 'whoAmI', {})).offered,
      call: async (name, input) => (await askModel(ai, tools, name, input)).answer,
    };
  };
}

const page = pastePage('docs/tools.md');

async function connectMcp(caller: Caller) {
  const [near, far] = InMemoryTransport.createLinkedPair();
  await (await page.load('mcp')).serveTools(GATES, caller).connect(far);
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(near);
  onTestFinished(() => client.close());
  return client;
}

async function withMcp(caller: Caller): Promise<Session> {
  const client = await connectMcp(caller);
  return {
    list: async () => (await client.listTools()).tools,
    async call(name, input) {
      const { isError, content } = await client.callTool({ name, arguments: input as never });
      const result = JSON.parse((content as { text: string }[])[0].text);
      expect(isError).toBe(!result.ok);
      return result;
    },
  };
}

describe.each([
  ['the AI SDK 7', withAiSdk(ai7, 'ai')],
  ['the AI SDK 6', withAiSdk(ai6 as never, 'ai6')],
  ['MCP', withMcp],
])('with %s', (_name, connect) => {
  it('lists every tool, with its description and its input before any transform', async () => {
    const order = { required: ['price', 'at'], properties: { price: { type: 'number' } } };
    expect(await (await connect(ADA)).list()).toMatchObject([
      { name: 'order', description: 'Places an order', inputSchema: order },
      ...['crash', 'refuse', 'whoAmI', 'union'].map((name) => ({
        name,
        inputSchema: { type: 'object' },
      })),
      { name: 'named', description: 'Has an id', inputSchema: { type: 'object' } },
    ]);
  });

  it('runs a transform once, and takes a union and a schema with an id', async () => {
    const { call } = await connect(ADA);
    expect(await call('order', SENT)).toEqual({ ok: true, data: AS_JSON });
    expect(await call('union', { b: 'x' })).toEqual({ ok: true, data: { b: 'x' } });
    expect(await call('named', { a: 1 })).toEqual({ ok: true, data: { a: 1 } });
  });

  it('tells the model which field is wrong', async () => {
    const { call } = await connect(ADA);
    expect(await call('order', { ...SENT, price: 'five' })).toMatchObject({
      error: { kind: 'input', issues: [{ path: ['price'] }] },
    });
    expect(await call('refuse', {})).toMatchObject({ error: { issues: [{ path: ['sku'] }] } });
  });

  it('shows the model nothing of a crash, and logs it', async () => {
    expect(await (await connect(ADA)).call('crash', {})).toEqual({
      ok: false,
      error: { kind: 'handler', message: 'Something went wrong', issues: [] },
    });
    expect(logged()).toContain('Handler threw: secret');
  });

  it('keeps two callers at once apart, whoever the model claims to be', async () => {
    const names = ['ada', 'bob'];
    const sessions = await Promise.all(names.map((name) => connect({ ...ADA, name })));
    const calls = Array.from({ length: 20 }, (_, at) =>
      sessions[at % 2].call('whoAmI', { name: 'root' }),
    );
    expect(await Promise.all(calls)).toEqual(
      calls.map((_, at) => ({ ok: true, data: names[at % 2] })),
    );
  });
});

it('refuses a call of an MCP tool that does not exist', async () => {
  await expect((await connectMcp(ADA)).callTool({ name: 'constructor' })).rejects.toThrow(
    'No such tool',
  );
});

it('transforms twice and shows a crash, as the page warns, if the AI SDK gets the gate itself', async () => {
  const direct = (gate: typeof GATES.order) =>
    ai7.tool({ inputSchema: gate.schemas.in, execute: gate });
  const tools = { order: direct(gateOf(Awkward.omit({ at: true }))), crash: direct(GATES.crash) };
  expect((await askModel(ai7, tools, 'order', SENT)).answer.data.price).toBe(50_000);
  expect(JSON.stringify((await askModel(ai7, tools, 'crash', {})).answer)).toContain('secret');
});
