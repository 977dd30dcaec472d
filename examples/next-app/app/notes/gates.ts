import { notFound, redirect } from 'next/navigation';
import { withGate, withGateAsync } from 'r-gatekeeper';
import * as z from 'zod';
import { appGate, publicGate } from '../../../orders/app-gate';
import type { User } from '../../../orders/context';

const NOTES = new Map([[1, 'Buy tea']]);

const Id = z.object({ id: z.int().positive() });

export const findNote = withGateAsync({ in: Id, out: z.string() }, async ({ id }) => {
  return NOTES.get(id) ?? notFound();
});

/** A step can refuse with Next.js's own pages. Its gates then work only in Next.js. */
const adminPageGate = publicGate.before(({ context: { user }, allow }) => {
  if (!user) redirect('/sign-in');
  return user.role === 'admin' ? allow({ user }) : notFound();
});

const starSchemas = { in: Id, out: z.string() };

function star({ id }: { id: number }, { user }: { user: User }) {
  return NOTES.has(id) ? `Starred by ${user.name}` : notFound();
}

export const starNote = appGate('starNote', starSchemas, star);
export const starNoteAsAdmin = adminPageGate('starNoteAsAdmin', starSchemas, star);

/** Only the server's own code can pass a discount. */
export const quotePrints = withGate(
  { in: z.object({ copies: z.int().positive() }), out: z.number() },
  ({ copies }, discount: number = 0) => copies * 3 - discount,
);
