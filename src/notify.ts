import type { GateError } from './gate.js';
import { silence } from './values.js';

/** Calls a user's hook, which may fail without harm to the call that it reports on. */
export function notify(hook: ((error: GateError) => unknown) | undefined, error: GateError): void {
  if (hook) silence(new Promise((resolve) => resolve(hook(error))));
}
