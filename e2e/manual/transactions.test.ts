import { unwrap, withGateAsync } from 'r-gatekeeper';
import { beforeEach, describe, expect, it } from 'vitest';
import * as z from 'zod';
import { captureConsole } from '../support/console.js';
import { writeBlocks } from '../support/markdown.js';

// The code of docs/transactions.md, as it stands there, on the input that production would give it.

const { load } = writeBlocks();
captureConsole();

describe('transactions', async () => {
  const { db } = await load('transactions', 'db');
  const balances = async () =>
    (
      await db.query('select balance from accounts order by name', [], { rowMode: 'array' })
    ).rows.flat();
  beforeEach(() =>
    db.exec("update accounts set balance = case name when 'ada' then 100 else 0 end"),
  );

  const ways: Record<string, (from: string, to: string, amount: number) => Promise<unknown>> = {
    'inside the handler': async (from, to, amount) =>
      unwrap(await (await load('transactions', 'inside')).transfer({ from, to, amount })),
    'around the gates': async (...args) => (await load('transactions', 'around')).transfer(...args),
  };

  describe.each(Object.entries(ways))('%s', (_name, transfer) => {
    it('commits a success', async () => {
      await transfer('ada', 'bob', 30);
      expect(await balances()).toEqual([70, 30]);
    });

    it.each([
      ['a returned error', 'eve', 30, /No such account/],
      ['too high an amount', 'ada', 500, /not enough money/],
      ['a crash', 'a\0', 30, /invalid byte/],
      ['an empty name', '', 30, /No such account|Invalid input/],
    ])('rolls the first update back after %s', async (_name, from, amount, message) => {
      await expect(transfer(from, 'bob', amount)).rejects.toThrow(message);
      expect(await balances()).toEqual([100, 0]);
    });
  });

  it('rolls back for invalid output only if the gate is inside, and unwrapped', async () => {
    type Runner = { exec(sql: string): Promise<unknown> };
    const gate = withGateAsync(
      { in: z.void(), out: z.void() },
      (_input, runner: Runner) => runner.exec('update accounts set balance = 1') as never,
    );
    await expect(
      db.transaction(async (tx: Runner) => unwrap(await gate(undefined, tx))),
    ).rejects.toThrow('Invalid output');
    expect(await balances()).toEqual([100, 0]);
    await db.transaction((tx: Runner) => gate(undefined, tx));
    expect(await balances()).toEqual([1, 1]);
  });
});
