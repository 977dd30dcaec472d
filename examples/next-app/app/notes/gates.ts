import { notFound } from 'next/navigation';
import { withGate, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import type { Caller } from '../../../orders/caller';

const NOTES = new Map([[1, 'Buy tea']]);

const Id = z.object({ id: z.int().positive() });

export const findNote = withGateAsync({ in: Id, out: z.string() }, async ({ id }) => {
  return NOTES.get(id) ?? notFound();
});

export const starNote = withGate({ in: Id, out: z.string() }, ({ id }, user: Caller) => {
  return NOTES.has(id) ? `Starred by ${user.name}` : notFound();
});

/** Only the server's own code can pass a discount. */
export const quotePrints = withGate(
  { in: z.object({ copies: z.int().positive() }), out: z.number() },
  ({ copies }, discount: number = 0) => copies * 3 - discount,
);
