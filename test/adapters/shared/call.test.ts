import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toAction } from '../../../src/adapters/action/index.js';
import { toFetchHandler } from '../../../src/adapters/http/index.js';
import { toConsumer } from '../../../src/adapters/queue/index.js';
import {
  PublicError,
  withGate,
  withGateAsync,
  type GateError,
  type GateSchemas,
} from '../../../src/index.js';
import { identity, raise, unhandledDuring } from '../../support/gates.js';
import { captureLog, post } from '../../support/adapters.js';

type Adapt = (gate: never, options?: object) => (input: unknown) => Promise<unknown>;

const adapters: { name: string; adapt: Adapt }[] = [
  {
    name: 'toFetchHandler',
    adapt: (gate, options) => (input) =>
      toFetchHandler(gate, options as never)(post(JSON.stringify(input))),
  },
  { name: 'toAction', adapt: toAction },
  {
    name: 'toConsumer',
    adapt: (gate, options) => (input) => toConsumer(gate, options)(JSON.stringify(input)),
  },
];

let log: () => string;
beforeEach(() => {
  log = captureLog();
});

describe.each(adapters)('$name', ({ adapt }) => {
  const anything = { in: z.unknown(), out: z.unknown() };
  const run = async (
    schemas: GateSchemas,
    handler: (...args: never[]) => unknown,
    input: unknown,
    options = {},
  ) => {
    const reported: GateError[] = [];
    await adapt(withGateAsync(schemas, handler) as never, {
      ...options,
      onError: (error: GateError) => reported.push(error),
    })(input);
    return reported;
  };
  const pathsOf = ([failure]: GateError[]) =>
    (failure!.error as z.ZodError).issues.map(({ path }) => path);

  it("makes what `context` returns the handler's second argument", async () => {
    const handler = vi.fn();
    await run(anything, handler, 1, { context: async () => 'user' });
    expect(handler.mock.calls).toEqual([[1, 'user']]);
  });

  it('refuses the call, before validation, when `context` returns or throws an error', async () => {
    const refine = vi.fn();
    const schemas = { in: z.unknown().refine(refine), out: z.unknown() };
    const [refusal, error] = [new PublicError('Sign in'), new Error('Down')];
    expect(await run(schemas, identity, 1, { context: () => refusal })).toStrictEqual([
      { kind: 'handler', error: refusal },
    ]);
    expect(await run(schemas, identity, 1, { context: raise(error) })).toStrictEqual([
      { kind: 'handler', error, thrown: true },
    ]);
    expect(refine).not.toHaveBeenCalled();
  });

  it("lets control flow through from `context` and the handler, and keeps the gate's options", async () => {
    const signal = new Response();
    await expect(run(anything, identity, 1, { context: raise(signal) })).rejects.toBe(signal);
    await expect(run(anything, raise(signal), 1)).rejects.toBe(signal);
    const onError = vi.fn();
    const gate = withGate({ in: z.number(), out: z.never() }, raise('own'), {
      onError,
      rethrow: (thrown) => thrown === 'own',
    });
    await expect(adapt(gate as never)(1)).rejects.toBe('own');
    await adapt(gate as never)('text');
    expect(onError).toHaveBeenCalledOnce();
  });

  it('collects the first 1,000 issues of large input', async () => {
    const schemas = { in: z.array(z.number().positive()), out: z.unknown() };
    expect(pathsOf(await run(schemas, identity, [1, ...Array(5000).fill(0)]))).toEqual(
      Array.from({ length: 1000 }, (_, index) => [index + 1]),
    );
  });

  it('takes 256 levels against a recursive schema, and refuses more by name', async () => {
    const nest = (levels: number) =>
      JSON.parse(`${'['.repeat(levels)}${'0,'.repeat(2000)}0${']'.repeat(levels)}`);
    const schemas = { in: z.json(), out: z.json() };
    expect(await run(schemas, identity, nest(256))).toEqual([]);
    expect(await run(schemas, identity, nest(257))).toMatchObject([
      {
        kind: 'input',
        error: { issues: [{ message: 'Nested too deeply: the limit is 256 levels' }] },
      },
    ]);
  });

  it('logs a crash with its stack and cause, and keeps what a user wrote on its line', async () => {
    const crash = new Error('boom\n    at forged (x.js)\nINFO forged', {
      cause: new Error('root\ncause'),
    });
    await adapt(withGate(anything, raise(crash)) as never)(1);
    const [first, ...rest] = log().split('\n');
    expect(first).toBe('r-gatekeeper: Handler threw: boom\\n    at forged (x.js)\\nINFO forged');
    expect(rest.join('\n')).toMatch(/call\.test\.ts[^]*caused by root\\ncause/);
    expect(rest.join()).not.toContain('forged');
  });

  it('logs a bad output, unless `onError` takes it', async () => {
    const schemas = { in: z.unknown(), out: z.object({ id: z.string() }) };
    expect(await run(schemas, () => ({}), 1)).toMatchObject([{ kind: 'output' }]);
    expect(log()).toBe('');
    await adapt(withGate(schemas, () => ({}) as never) as never)(1);
    expect(log()).toContain('Invalid output: id: ');
  });

  it('falls back on the log when `onError` fails', async () => {
    const gate = withGate(anything, raise('boom')) as never;
    const unhandled = await unhandledDuring(async () => {
      await adapt(gate, { onError: raise('hook') })(1);
      await adapt(gate, { onError: () => Promise.reject('hook') })(1);
    });
    expect(unhandled).toEqual([]);
    expect(log().match(/Handler threw: boom/g)).toHaveLength(2);
  });

  it('does not bypass a function that was wrapped around the gate', async () => {
    const gate = withGate(anything, identity);
    const wrapper = vi.fn((input) => gate(input));
    await adapt(Object.assign((input: unknown) => wrapper(input), gate) as never)(1);
    expect(wrapper).toHaveBeenCalledOnce();
  });

  it('refuses what is not a gate', async () => {
    await expect(async () => adapt(identity as never)(1)).rejects.toThrow(/takes a gate/);
  });
});
