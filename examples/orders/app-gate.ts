import { createGateFactory, formatGateError } from 'r-gatekeeper';
import type { Context } from './context.ts';
import { ApiError } from './errors.ts';
import { currentLanguage, errorMap } from './language.ts';

// The shop's set-up. docs/setup.md explains each part.

export const publicGate = createGateFactory<Context>({ errorMap })
  .expose(ApiError)
  .around(({ context, run }) => currentLanguage.run(context.language, run))
  .onResult(({ name, context, result }) => {
    const outcome = result.ok ? 'ok' : formatGateError(result.error);
    // As JSON, a name cannot forge a line. Not on stdout, which a command or an MCP server needs.
    console.warn(`${name} by ${JSON.stringify(context.user?.name ?? null)}: ${outcome}`);
  });

export const appGate = publicGate.before(({ context: { user }, allow }) => {
  if (user) return allow({ user });
  return new ApiError(401, 'signed_out', 'Sign in first', { 'WWW-Authenticate': 'Cookie' });
});

export const buyerGate = appGate.before(({ context, allow }) =>
  context.user.role === 'auditor' ? new ApiError(403, 'read_only', 'You may not order') : allow(),
);

export const adminGate = appGate.before(({ context, allow }) =>
  context.user.role === 'admin' ? allow() : new ApiError(403, 'not_admin', 'Admins only'),
);
