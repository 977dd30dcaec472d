// Replaces db.ts of docs/transactions.md with a library that retries, as that page says.
import { createPool, sql, type DatabaseTransactionConnection } from 'slonik';

export const pool = await createPool(process.env.DATABASE_URL!);
export const counts = { retries: 0 };

export function transaction<T>(callback: (tx: DatabaseTransactionConnection) => Promise<T>) {
  let tries = 0;
  return pool.transaction(async (tx) => {
    if (tries++) counts.retries++;
    await tx.query(sql.unsafe`set transaction isolation level serializable`);
    const value = await callback(tx);
    await tx.query(sql.unsafe`select 1`);
    return value;
  });
}
