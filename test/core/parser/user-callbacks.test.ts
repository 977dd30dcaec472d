import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import * as mini from 'zod/mini';
import { errorOf, identity, unhandledDuring } from '../../support/gates.js';

// The user's code runs only where Zod would run it. Each test loads the library anew, because a
// fault can depend on which schema it sees first.

const load = async () => ({
  ...(await import('../../../src/index.js')),
  ...(await import('../../../src/adapters/queue/index.js')),
});
let library: Awaited<ReturnType<typeof load>>;
beforeEach(async () => {
  vi.resetModules();
  library = await load();
});

const gateOf = (schema: z.core.$ZodType, options = {}) =>
  library.withGateAsync({ in: schema, out: z.unknown() }, identity, options);
const consume = (schema: z.core.$ZodType, body: unknown, options = {}) =>
  library.toConsumer(gateOf(schema, options), { onError() {} })(body);

it('calls an async refinement with `when` once, with the value', async () => {
  const refine = vi.fn(async ({ email }) => email !== 'x');
  const schema = z.object({ email: z.string() }).refine(refine, { when: () => true });
  const unhandled = await unhandledDuring(async () => {
    expect(await gateOf(schema)({ email: 'a' })).toEqual({ ok: true, data: { email: 'a' } });
  });
  expect([unhandled, refine.mock.calls]).toEqual([[], [[{ email: 'a' }]]]);
});

it("calls no message function, check or subclass of the user's to make an error", async () => {
  const spy = vi.fn();
  const Sub = z.core.$constructor<z.ZodString>('Sub', (inst, def) => {
    z.ZodString.init(inst, def);
    spy();
  });
  const attached = z.minLength(1);
  attached._zod.onattach.push(spy);
  const schemas = [new Sub({ type: 'string' }), z.array(z.any(), { error: spy }).check(attached)];
  spy.mockClear();
  for (const schema of schemas) {
    expect((await consume(schema, '{')).action).toBe('reject');
    await gateOf(schema)([1]);
  }
  expect(spy).not.toHaveBeenCalled();
});

it.each([
  ['zod', z.string(), z.ZodError],
  ['zod/mini', mini.string(), z.core.$ZodError],
])('makes its own errors in the class of %s', async (_name, schema, Class) => {
  const verdict = await consume(schema, '{');
  const error = verdict.action === 'reject' && verdict.error.error;
  expect(error).toBeInstanceOf(Class);
  expect(error instanceof z.ZodError).toBe(Class === z.ZodError);
});

describe("Zod's registry", () => {
  const register = () => {
    z.globalRegistry.clear();
    onTestFinished(() => void z.globalRegistry.clear());
    const Address = mini.object({ city: mini.string() }).check(mini.meta({ id: 'Address' }));
    return mini.object({ address: Address }).check(mini.meta({ id: 'User' }));
  };

  it('gives the same JSON Schema after a call', async () => {
    const User = register();
    const before = z.toJSONSchema(z.globalRegistry);
    expect((await gateOf(User)({ address: { city: 'Oslo' } })).ok).toBe(true);
    expect(z.toJSONSchema(z.globalRegistry)).toEqual(before);
  });

  it("still points at the user's schema after a malformed body", async () => {
    const User = register();
    expect((await consume(User, '{')).action).toBe('reject');
    expect(z.globalRegistry._idmap.get('User')).toBe(User);
  });
});

it('calls a crashing refinement once for each row of a large input', async () => {
  const lookUp = vi.fn(() => Promise.reject(new Error('The database is down')));
  const rows = Array.from({ length: 600 }, (_, id) => ({ id }));
  const verdict = await consume(z.array(z.object({ id: z.int().refine(lookUp) })), rows);
  expect([verdict.action, lookUp.mock.calls.length]).toEqual(['retry', 600]);
});

it('retries with `failFast` after a crash, and does not spend a token twice', async () => {
  const redeem = vi.fn().mockResolvedValueOnce(true).mockResolvedValue(false);
  const lookUp = vi.fn().mockRejectedValueOnce(new Error('Timed out')).mockResolvedValue(true);
  const schema = z.object({ token: z.string().refine(redeem), id: z.int().refine(lookUp) });
  const verdict = await consume(schema, { token: 't', id: 1 }, { failFast: true });
  expect([verdict.action, redeem.mock.calls.length]).toEqual(['retry', 1]);
});

describe.each([
  ['100 rows', 100, {}],
  ['200 rows', 200, {}],
  ['failFast', 1, { failFast: true }],
])('a union of an async branch and one with a catch, with %s', (_name, count, options) => {
  const later = async () => true;
  const Member = z.object({ name: z.string().refine(later), role: z.string().default('member') });
  const Extras = z.object({ size: z.number(), coupon: z.string().refine(later) });
  const Guest = z.object({
    extras: Extras.catch({ size: 0, coupon: '' }),
    role: z.string().default('guest'),
  });
  const rows = Array(count).fill({ name: 'Ada', extras: { size: 'big', coupon: 'c' }, note: '' });

  it("takes Zod's branch", async () => {
    expect(await consume(z.array(z.union([Member, Guest])), rows, options)).toEqual({
      action: 'ack',
      data: Array(count).fill({ name: 'Ada', role: 'member' }),
    });
  });

  it('refuses what a refinement on the union refuses in Zod', async () => {
    const schema = z.array(z.union([Member, Guest]).refine(({ role }) => role === 'guest'));
    expect((await schema.safeParseAsync(rows)).success).toBe(false);
    expect((await consume(schema, rows, options)).action).toBe('reject');
  });
});

it('accepts a value for a schema that makes itself anew without end', async () => {
  const json = (): z.ZodType =>
    z.union([z.string(), z.array(z.lazy(json)), z.record(z.string(), z.lazy(json))]);
  const value = [{ a: ['b'] }];
  expect(await gateOf(json(), { failFast: true })(value)).toEqual({ ok: true, data: value });
});

it('handles two rejections of one value on a later Zod', async () => {
  const version = z.core.version as { minor: number };
  const { minor } = version;
  version.minor = 99;
  onTestFinished(() => void (version.minor = minor));
  const reject = () => Promise.reject(new Error('Down'));
  const unhandled = await unhandledDuring(async () => {
    const result = await gateOf(z.string().refine(reject).refine(reject))('');
    expect(errorOf(result)).toMatchObject({ kind: 'handler', thrown: true });
  });
  expect(unhandled).toEqual([]);
});

it('adds no listener to a node of an unexpected shape, and still parses', async () => {
  const schema = z.string().refine(async (text) => text === 'a');
  // As if a later Zod kept a check's function somewhere else.
  Object.assign(schema.def, { check: 'custom' });
  const gate = gateOf(schema);
  expect([(await gate('a')).ok, (await gate('b')).ok]).toEqual([true, false]);
});
