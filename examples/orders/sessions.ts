import { randomUUID } from 'node:crypto';
import type { Context, User } from './context.ts';

// Stands in for real accounts: each has the password "tea", and two have another role.
const ROLES = new Map<string, User['role']>([
  ['admin', 'admin'],
  ['auditor', 'auditor'],
]);
const sessions = new Map<string, string>();

export function startSession(name: string, password: string) {
  if (password !== 'tea') return undefined;
  const session = randomUUID();
  sessions.set(session, name);
  return { name, session };
}

export const nameOf = (session: string) => sessions.get(session);

/** The context for a user's name, or for a stranger if there is none. */
export function contextFor(name: string | undefined, language = 'en'): Context {
  return { user: name ? { name, role: ROLES.get(name) ?? 'customer' } : undefined, language };
}

/** The context of a local program. Whoever can start it is trusted to name its user. */
export const localContext = () => contextFor(process.env.SHOP_USER ?? 'shop');
