import { randomUUID } from 'node:crypto';

export interface User {
  name: string;
  role: 'customer' | 'admin';
}

// Stands in for real accounts: each has the password "tea", and one is an admin.
const sessions = new Map<string, User>();

export function startSession(name: string, password: string) {
  if (password !== 'tea') return undefined;
  const session = randomUUID();
  sessions.set(session, { name, role: name === 'admin' ? 'admin' : 'customer' });
  return { name, session };
}

export const userOf = (session: string) => sessions.get(session);
