import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { withGate, withGateAsync } from '../../../src/index.js';
import { createParser, COMPILE_AT } from '../../../src/core/parser/server.js';
import { errorOf, identity, issuesOf, wrappers } from '../../support/gates.js';

/** Counts the times that Zod's compiler builds a function, by its sentinel among the arguments. */
function watchCompiler() {
  let count = 0;
  const construct = (target: FunctionConstructor, args: string[]) => {
    if (args[0] === 'INVALID') count++;
    return new target(...args);
  };
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  return () => count;
}

async function repeat(times: number, call: () => unknown) {
  for (let index = 0; index < times; index++) await call();
}

const refined = () => z.object({ n: z.number().refine((n) => n > 0) });

afterEach(() => {
  vi.unstubAllGlobals();
  z.config({ jitless: false });
});

describe.each(wrappers)('$name', ({ wrap }) => {
  const gateOf = (schema: z.ZodType, options = {}) =>
    wrap({ in: schema, out: z.unknown() }, identity, options);

  it('compiles a schema on its 100th parse, once for all the gates that use it', async () => {
    const compilations = watchCompiler();
    const schemas = { in: z.object({ n: z.number() }), out: z.object({ n: z.number() }) };
    await repeat(COMPILE_AT - 1, () => wrap(schemas, identity)({ n: 1 }));
    expect(compilations()).toBe(0);
    await wrap(schemas, identity)({ n: 1 });
    const once = compilations();
    expect(once).toBeGreaterThan(0);
    await repeat(COMPILE_AT * 2, () => wrap(schemas, identity)({ n: 1 }));
    expect(compilations()).toBe(once);
  });

  it.each([
    ['a callback', refined, {}, false],
    ['a callback and `compile: true`', refined, { compile: true }, true],
    [
      'a callback in a union, and `compile: true`',
      () => refined().or(z.null()),
      { compile: true },
      true,
    ],
    ['`failFast`', () => z.object({ n: z.number() }), { failFast: true }, true],
    ['`compile: false`', () => z.object({ n: z.number() }), { compile: false }, false],
  ])('decides whether to compile a schema with %s', async (_name, make, options, compiles) => {
    // The output side never runs, so that only the schema under test can be compiled.
    const gate = wrap({ in: make(), out: z.unknown() }, () => new Error(), options);
    const compilations = watchCompiler();
    await repeat(COMPILE_AT + 1, () => gate({ n: 1 }));
    expect(compilations() > 0).toBe(compiles);
  });

  it('compiles nothing under `jitless`', async () => {
    z.config({ jitless: true });
    const compilations = watchCompiler();
    const gate = gateOf(z.object({ n: z.number() }), { compile: true });
    await repeat(COMPILE_AT + 1, () => gate({ n: 1 }));
    expect(await gate({ n: 1 })).toEqual({ ok: true, data: { n: 1 } });
    expect(compilations()).toBe(0);
  });

  it("keeps one gate's `compile: true` from another gate on the same schema", async () => {
    const refine = vi.fn(() => false);
    const schema = z.number().refine(refine);
    await repeat(COMPILE_AT + 1, () => gateOf(schema, { compile: true })(1));
    refine.mockClear();
    await gateOf(schema)(1);
    expect(refine).toHaveBeenCalledOnce();
  });

  it('keeps using a parser that the user has given a schema', async () => {
    const schema = z.withParser(z.object({ n: z.number() }), () => ({ n: 7 }));
    const gate = gateOf(schema);
    await repeat(COMPILE_AT, () => gate({ n: 1 }));
    expect(await gate({ n: 1 })).toEqual({ ok: true, data: { n: 7 } });
  });

  it('uses the error map when compiled', async () => {
    const gate = gateOf(z.object({ n: z.number() }), { errorMap: () => 'mapped' });
    await repeat(COMPILE_AT + 1, () => gate({ n: 1 }));
    expect(issuesOf(await gate({}))[0]!.message).toBe('mapped');
  });
});

it('parses a schema with no callbacks synchronously, even for an async gate', () => {
  expect(createParser(z.string().trim(), true, {})('')).not.toBeInstanceOf(Promise);
  expect(createParser(refined(), true, {})({ n: 1 })).toBeInstanceOf(Promise);
});

it.each([
  z.number().refine(async (n) => n > 0),
  z.number().refine((n) => Promise.resolve(n > 0)),
  z
    .number()
    .transform((n) => Promise.resolve(n))
    .pipe(z.number().positive()),
])('stays right when `compile: true` is said of an async callback: %#', async (n) => {
  const schemas = { in: z.object({ n }), out: z.unknown() };
  const gate = withGateAsync(schemas, identity, { compile: true });
  await repeat(COMPILE_AT + 1, () => gate({ n: 1 }));
  expect(await gate({ n: 1 })).toEqual({ ok: true, data: { n: 1 } });
  expect(errorOf(await gate({ n: 0 })).kind).toBe('input');
});

it('holds on to no gate or schema that its user has dropped', async () => {
  const shared = z.object({ n: z.number() });
  const use = (own: z.ZodType, failFast: boolean) => {
    const handler = (value: unknown) => value as { n: number };
    const gate = withGate({ in: own, out: shared }, handler, { failFast, compile: true });
    for (let call = 0; call <= COMPILE_AT; call++) gate({ n: 1 });
    return [own, handler, gate].map((target) => new WeakRef(target));
  };
  const references = Array.from({ length: 40 }, (_, index) =>
    use(index % 2 ? refined() : z.object({ n: z.number() }), index % 4 < 2),
  ).flat();
  for (let round = 0; round < 3; round++) {
    await sleep(10);
    gc!();
  }
  // V8's inline caches keep the last few that they saw.
  expect(references.filter((reference) => reference.deref()).length).toBeLessThan(15);
});
