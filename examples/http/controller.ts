import type { GateResult } from 'r-gatekeeper';
import { toHttpResponse } from 'r-gatekeeper/http';
import { authenticate, type Caller } from '../orders/gates.js';

export type OrdersGate = (
  input: unknown,
  caller: Caller,
) => GateResult<unknown> | Promise<GateResult<unknown>>;

/** Calls a gate for whoever the header names. */
export async function respond(gate: OrdersGate, input: unknown, authorization?: string) {
  const caller = authenticate(authorization);
  return toHttpResponse(
    caller instanceof Error
      ? { ok: false, error: { kind: 'handler', error: caller } }
      : await gate(input, caller),
  );
}

/** A URL's query with the route's id in it, for a schema that uses `fromForm`. */
export function queryWithId(url: string, id: string) {
  const query = new URL(url, 'http://localhost').searchParams;
  query.set('id', id);
  return query;
}
