import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { measureInput } from '../../../src/adapters/shared/measure-input.js';
import { createSizeTest } from '../../../src/adapters/shared/size-test.js';
import { withGateAsync } from '../../../src/index.js';
import { callAsConsumer } from '../../support/adapters.js';
import { identity, issuesOf } from '../../support/gates.js';

const many = <T>(item: T) => Array<T>(1200).fill(item);
const numbersGate = (handler: (input: unknown) => unknown = identity) =>
  withGateAsync({ in: z.array(z.number()), out: z.unknown() }, handler);
type Gate = ReturnType<typeof numbersGate>;

/** Calls a gate through an adapter and a wrapper, which first waits for `wait()`. */
const behindWrapper = (gate: Gate, wait: () => Promise<unknown>, change = identity<unknown>) => {
  const wrapper = (input: unknown) => wait().then(() => gate(change(input)));
  return callAsConsumer(Object.assign(wrapper, { schemas: gate.schemas }));
};

it.each([
  ['the input', identity],
  ['a copy', (input: unknown) => (input as unknown[]).slice()],
])(
  'reads an input as often with a backlog as alone, if a wrapper passes on %s',
  async (_, change) => {
    async function readsWith(backlog: number) {
      let reads = 0;
      const get = () => ++reads;
      const counted = Object.defineProperty({}, 'n', { get, enumerable: true });
      const gate = withGateAsync({ in: z.any(), out: z.void() }, () => {});
      const call = behindWrapper(gate as never, () => sleep(1), change);
      const others = Array.from({ length: backlog }, () => many(1));
      await Promise.all([[counted, ...many(1)], ...others].map(call));
      return reads;
    }
    expect(await readsWith(200)).toBe(await readsWith(1));
  },
);

it.each(['handler', 'wrapper'])(
  'frees the input of a call that never leaves its %s',
  async (place) => {
    const never = () => new Promise(() => {});
    const gate = numbersGate(never);
    const call = place === 'handler' ? callAsConsumer(gate) : behindWrapper(gate, never);
    const inputs = Array.from({ length: 20 }, () => {
      const input = many(1);
      void call(input);
      return new WeakRef(input);
    });
    await sleep(10);
    gc!();
    // V8's optimizer may hold on to the last call that it saw.
    expect(inputs.filter((input) => input.deref()).length).toBeLessThan(5);
    // The gate is still in use, and still protected.
    expect(issuesOf(await callAsConsumer(gate)(many('')))).toHaveLength(100);
  },
);

it('protects each of several calls that have the same input', async () => {
  const gate = numbersGate();
  const input = many('');
  const calls = [1, 20, 40].map((ms) => behindWrapper(gate, () => sleep(ms))(input));
  for (const result of await Promise.all(calls)) expect(issuesOf(result)).toHaveLength(100);
  expect(issuesOf(await gate(input))).toHaveLength(1200);
});

it.each([
  ['the input', identity],
  ['a copy', (input: unknown) => ({ ...(input as object) })],
])(
  'lists the keys of a large record no more often for each level above it, if the gate gets %s',
  async (_, change) => {
    async function listingsAt(depth: number) {
      let listings = 0;
      const record = Object.fromEntries(many(1).map((one, index) => [`key${index}`, one]));
      const ownKeys = (target: object) => (listings++, Reflect.ownKeys(target));
      let input: unknown = new Proxy(record, { ownKeys });
      let schema: z.ZodType = z.record(z.string(), z.number());
      for (let level = 0; level < depth; level++) {
        input = { inner: input };
        schema = z.object({ inner: schema.nullish() });
      }
      const gate = withGateAsync({ in: schema, out: z.void() }, () => {}, { compile: false });
      expect((await behindWrapper(gate as never, () => sleep(1), change)(input)).ok).toBe(true);
      return listings;
    }
    expect(await listingsAt(20)).toBe(await listingsAt(1));
  },
);

it.each([
  ['the input', identity],
  ['a copy', (input: unknown) => ({ ...(input as object) })],
])(
  'remembers at most one part in 64 of deep input, until the call ends, if the gate gets %s',
  async (_, change) => {
    const chain = '['.repeat(250) + ']'.repeat(250);
    const body = `{"name": "a", "extra": [${Array(200).fill(chain).join()}]}`;
    const add = vi.spyOn(WeakSet.prototype, 'add');
    const gate = withGateAsync({ in: z.object({ name: z.string() }), out: z.any() }, identity);
    const call = behindWrapper(gate as never, () => sleep(5), change);
    const results = await Promise.all(Array.from({ length: 8 }, () => call(body)));
    const added = add.mock.calls.map(([part], at) => ({ part, set: add.mock.contexts[at] }));
    add.mockRestore();

    expect(results).toEqual(Array(8).fill({ ok: true, data: { name: 'a' } }));
    const lists = added.filter(({ part }) => Array.isArray(part));
    expect(lists.length).toBeGreaterThan(0);
    expect(lists.length).toBeLessThan((8 * 200 * 250) / 64);
    expect(lists.filter(({ part, set }) => (set as WeakSet<object>).has(part))).toHaveLength(0);
  },
);

it('reads each level of deep input only a few times to tell its size', () => {
  let reads = 0;
  const levels: object[] = [{}];
  for (let depth = 0; depth < 250; depth++) {
    const inner = levels.at(-1);
    const get = () => (reads++, inner);
    levels.push(Object.defineProperty({}, 'inner', { get, enumerable: true }));
  }
  const { bigParts } = measureInput([levels.at(-1), many(1)])!;
  const isSmall = createSizeTest(new WeakSet(bigParts));
  const big = levels.slice(64).reverse();
  reads = 0;
  expect(big.filter(isSmall)).toEqual([]);
  expect(reads).toBeLessThan(2 * big.length);
  expect(levels.slice(0, 64).every(isSmall)).toBe(true);
});
