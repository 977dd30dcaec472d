import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { PublicError, unwrap, type GateResult } from 'r-gatekeeper';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { startPostgres } from '../support/brokers.js';
import { captureConsole } from '../support/console.js';
import { pastePage } from '../support/markdown.js';
import { raise } from '../support/meaning.js';
import { atEnd, run } from '../support/processes.js';
import { NODE_24 } from '../support/node-24.js';

// The code of docs/transactions.md, as it stands there, on a real PostgreSQL with a pool of 5.

captureConsole();
vi.stubEnv('DATABASE_URL', await startPostgres());
const { load } = pastePage('docs/transactions.md');
const { appGate } = await load('app-gate');
const { pool, transaction } = await load('db');
const { transfer } = await load('transfer');
const { atomicGate, db } = await load('atomic-gate');
atEnd(() => pool.end());

await pool.query('create table accounts (id text primary key, balance int)');
beforeEach(() =>
  pool.query("truncate accounts; insert into accounts values ('ada', 100), ('bob', 0)"),
);

async function expectBalances(ada: number, bob: number) {
  const { rows } = await pool.query('select balance from accounts order by id');
  expect(rows).toEqual([{ balance: ada }, { balance: bob }]);
  // Every connection is back in the pool.
  expect([pool.idleCount, pool.waitingCount]).toEqual([pool.totalCount, 0]);
}

const as = (id: string) => ({ user: { id, role: 'member' } });
const thirtyTimes = (call: () => unknown) => Promise.all(Array.from({ length: 30 }, call));
const OK = { ok: true, data: undefined };

function summaryOf(result: GateResult<unknown>) {
  if (result.ok) return 'ok';
  const { kind, error } = result.error;
  return `${'thrown' in result.error ? 'thrown' : kind}: ${error.message}`;
}

describe('a transaction in the handler', () => {
  it.each([
    ['a public error', 'ada', 500, /^thrown: .*not enough money/],
    ['a crash', 'a\0', 30, /^thrown: invalid byte/],
    ["an inner gate's invalid input", '', 30, /^thrown: Invalid input: id/],
  ])('rolls the first update back after %s', async (_name, from, amount, summary) => {
    expect(summaryOf(await transfer({ to: 'bob', amount }, as(from)))).toMatch(summary);
    await expectBalances(100, 0);
  });

  it('commits 30 calls at once', async () => {
    const results = await thirtyTimes(() => transfer({ to: 'bob', amount: 1 }, as('ada')));
    expect(results).toEqual(Array(30).fill(OK));
    expect(pool.totalCount).toBe(5);
    await expectBalances(70, 30);
  });
});

describe('a transaction around the gate', () => {
  const Void = { in: z.void(), out: z.void() };
  const pay = () => db().query("update accounts set balance = balance + 1 where id = 'bob'");
  // Its step writes too, so that a failure before the handler has something to roll back.
  const paying = atomicGate.before(async ({ allow }: { allow: () => unknown }) => {
    await pay();
    return allow();
  });
  const call = (schemas: object, end: () => unknown, factory = paying) =>
    factory('test', schemas, () => pay().then(end))(undefined, as('ada'));

  it('commits a success', async () => {
    expect(await call(Void, () => {})).toEqual(OK);
    await expectBalances(100, 2);
  });

  it.each([
    ['invalid input', { ...Void, in: z.never() }, () => {}, /^input/],
    ['invalid output', Void, () => 1, /^output/],
    ['a returned error', Void, () => new Error('No'), /^handler: No/],
    ['a public error', Void, raise(new PublicError('No', { status: 409 })), /^thrown: No/],
    ['a crash', Void, raise(new Error('Down')), /^thrown: Down/],
    ['a failed query', Void, () => db().query('select 1 / 0'), /^thrown: division/],
    [
      'a lost connection',
      Void,
      () => db().query('select pg_terminate_backend(pg_backend_pid())'),
      /^thrown: terminating/,
    ],
  ])('rolls back after %s', async (_name, schemas, end, summary) => {
    expect(summaryOf(await call(schemas, end))).toMatch(summary);
    await expectBalances(100, 0);
  });

  it("rolls back after a later step's refusal", async () => {
    const refusing = paying.before(() => new PublicError('No', { status: 403 }));
    expect(summaryOf(await call(Void, () => {}, refusing))).toBe('handler: No');
    await expectBalances(100, 0);
  });

  it('rolls back after control flow', async () => {
    await expect(call(Void, raise(new Response()))).rejects.toBeInstanceOf(Response);
    await expectBalances(100, 0);
  });

  it('crashes if the commit fails', async () => {
    const violate = async () => {
      await db().query('create table once (id int unique deferrable initially deferred)');
      await db().query('insert into once values (1), (1)');
    };
    expect(summaryOf(await call(Void, violate))).toMatch(/^thrown: duplicate key/);
    await expectBalances(100, 0);
  });

  it('commits 30 calls at once, each with an inner gate whose step queries', async () => {
    const callInner = async () => unwrap(await call(Void, () => {}));
    expect(await thirtyTimes(() => call(Void, callInner))).toEqual(Array(30).fill(OK));
    await expectBalances(100, 120);
  });

  it.each([
    [
      'a query that fails',
      () =>
        db()
          .query('select 1 / 0')
          .catch(() => {}),
    ],
    [
      "an inner gate's unique violation",
      () => call(Void, () => db().query("insert into accounts values ('ada', 1)")),
    ],
    ["an inner gate's error after it has written", () => call(Void, () => new PublicError('No'))],
  ])('fails, and saves nothing, if the handler ignores %s', async (_name, ignored) => {
    const result = await call(Void, async () => void (await ignored()));
    expect(summaryOf(result)).toMatch(/^thrown: .*nothing was saved/);
    await expectBalances(100, 0);
  });

  it("keeps an inner gate that is not awaited out of the next call's transaction", async () => {
    let resume = () => {};
    const paused = new Promise<void>((resolve) => (resume = resolve));
    const late = atomicGate('late', Void, () => paused.then(pay).then(() => {}));
    let inner: Promise<GateResult<unknown>>;
    await call(Void, () => void (inner = late(undefined, as('ada'))));
    // The pool gives this call the connection that the first one has released.
    await call(Void, async () => {
      resume();
      await inner;
      return new Error('No');
    });
    expect(summaryOf(await inner!)).toMatch(/^thrown: The transaction has ended/);
    await expectBalances(100, 2);
  });

  it("rolls an inner gate's work back if the outer gate fails", async () => {
    const failLater = () => call(Void, () => {}).then(() => new Error('No'));
    expect(summaryOf(await call(Void, failLater))).toBe('handler: No');
    await expectBalances(100, 0);
  });
});

it('commits before the handler if a `before` step opens the transaction, as the page warns', async () => {
  const factory = appGate.before(({ allow }: { allow: (added: object) => unknown }) =>
    transaction(async (tx: unknown) => allow({ tx })),
  );
  const write = async (_input: unknown, { tx }: { tx: typeof pool }) => {
    await tx.query('update accounts set balance = 1');
    throw new Error('Down');
  };
  await factory('test', { in: z.void(), out: z.void() }, write)(undefined, as('ada'));
  await expectBalances(1, 1);
});

it('saves one row for each `ok` result, with slonik, SERIALIZABLE and four callers', async () => {
  const { folder } = pastePage('docs/transactions.md');
  cpSync(join(import.meta.dirname, 'slonik-db.ts'), join(folder, 'db.ts'));
  cpSync(join(import.meta.dirname, 'slonik-main.ts'), join(folder, 'main.ts'));
  const tallies = JSON.parse(await run(NODE_24, ['--import', 'tsx', 'main.ts'], folder));

  expect(Object.keys(tallies)).toHaveLength(4);
  for (const [name, { ok, saved }] of Object.entries<Record<string, number[]>>(tallies)) {
    expect(saved, name).toEqual(ok);
    expect(ok.length, name).toBeGreaterThan(0);
  }
  expect(tallies.around.retries).toBeGreaterThan(0);
  expect(tallies.inHandler.retries).toBeGreaterThan(0);
});
