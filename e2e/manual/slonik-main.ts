// Runs both patterns of docs/transactions.md on slonik. A test copies it beside that page's code.
import { createGateFactory, unwrap } from 'r-gatekeeper';
import { sql, type CommonQueryMethods } from 'slonik';
import * as z from 'zod';
import { appGate } from './app-gate.js';
import { atomicGate, db } from './atomic-gate.js';
import { counts, pool, transaction } from './db.js';

const schemas = { in: z.int(), out: z.void() };

/** It reads the table that it writes, so calls at the same time conflict. */
async function book(id: number, tx: CommonQueryMethods) {
  await tx.query(sql.unsafe`select count(*) from bookings`);
  await tx.query(sql.unsafe`insert into bookings values (${id})`);
}

/** For every third id, it then violates the primary key. */
async function bookOrFail(id: number, tx: CommonQueryMethods) {
  await book(id, tx);
  if (id % 3 === 0) await book(id, tx);
}

const txGate = createGateFactory<{ tx: CommonQueryMethods }>();
const inner = txGate('inner', schemas, (id, { tx }) => bookOrFail(id, tx));
const atomicInner = atomicGate('inner', schemas, (id) => bookOrFail(id, db()));

const gates = [
  atomicGate('around', schemas, (id) => book(id, db())),
  atomicGate('aroundIgnoring', schemas, async (id, context) => {
    await atomicInner(id, context);
  }),
  appGate('inHandler', schemas, (id) => transaction(async (tx) => unwrap(await inner(id, { tx })))),
  appGate('inHandlerIgnoring', schemas, (id) =>
    transaction(async (tx) => {
      await inner(id, { tx });
    }),
  ),
];

async function tally(gate: (typeof gates)[number]) {
  await pool.query(sql.unsafe`truncate bookings`);
  counts.retries = 0;
  const ok: number[] = [];
  let next = 0;
  async function callRepeatedly() {
    while (next < 100) {
      const id = next++;
      if ((await gate(id, { user: { id: 'ada', role: 'member' } })).ok) ok.push(id);
    }
  }
  await Promise.all(Array.from({ length: 4 }, callRepeatedly));
  const saved = await pool.anyFirst(sql.unsafe`select id from bookings order by id`);
  return { ok: ok.sort((a, b) => a - b), saved, ...counts };
}

await pool.query(sql.unsafe`create table bookings (id int primary key)`);
const tallies: Record<string, object> = {};
for (const gate of gates) tallies[gate.name] = await tally(gate);
await pool.end();
console.log(JSON.stringify(tallies));
