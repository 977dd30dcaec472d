import { randomUUID } from 'node:crypto';
import type { Caller } from './caller.ts';

// Stands in for real accounts: each has the password "tea", and one is an admin.
const sessions = new Map<string, string>();

export function startSession(name: string, password: string) {
  if (password !== 'tea') return undefined;
  const session = randomUUID();
  sessions.set(session, name);
  return { name, session };
}

export const nameOf = (session: string) => sessions.get(session);

export function callerNamed(name: string, language: string): Caller {
  return { name, role: name === 'admin' ? 'admin' : 'customer', language };
}
