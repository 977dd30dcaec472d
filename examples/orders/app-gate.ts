import { createGateFactory, formatGateError, PublicError } from 'r-gatekeeper';
import type { Context } from './context.ts';
import { SignedOut } from './errors.ts';
import { currentLanguage, errorMap } from './language.ts';

// The shop's set-up. docs/setup.md explains each part.

export const publicGate = createGateFactory<Context>({ errorMap })
  .around(({ context, run }) => currentLanguage.run(context.language, run))
  .onResult(({ name, context, result, rethrown }) => {
    let outcome = result.ok ? 'ok' : formatGateError(result.error);
    // Control flow, such as a redirect, is not a failure.
    if (rethrown) outcome = 'rethrown';
    // As JSON, a name cannot forge a line. Not on stdout, which a command or an MCP server needs.
    console.warn(`${name} by ${JSON.stringify(context.user?.name ?? null)}: ${outcome}`);
  });

export const appGate = publicGate.before(({ context: { user }, allow }) =>
  user ? allow({ user }) : new SignedOut(),
);

export const buyerGate = appGate.before(({ context, allow }) =>
  context.user.role === 'auditor'
    ? new PublicError('You may not order', { status: 403, code: 'read_only' })
    : allow(),
);

export const adminGate = appGate.before(({ context, allow }) =>
  context.user.role === 'admin'
    ? allow()
    : new PublicError('Admins only', { status: 403, code: 'not_admin' }),
);
