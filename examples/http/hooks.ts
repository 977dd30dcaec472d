import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { PlainResult } from 'r-gatekeeper';
import { languageIn } from '../orders/language.ts';
import { contextFor, nameOf } from '../orders/sessions.ts';

// The hooks of the orders API. They read only headers, so all three servers can share them.

interface AnyRequest {
  headers: Headers | IncomingHttpHeaders;
}

const headerOf = ({ headers }: AnyRequest, name: string) =>
  String((headers instanceof Headers ? headers.get(name) : headers[name]) ?? '');

/** It only finds the user. The gates decide what that user may do. */
export function context(request: AnyRequest) {
  const session = /(?:^|; )session=([\w-]+)/.exec(headerOf(request, 'cookie'))?.[1];
  return contextFor(nameOf(session ?? ''), languageIn(headerOf(request, 'accept-language')));
}

const secret = process.env.WEBHOOK_SECRET;

/** With no secret set, no signature is good. */
export function signed(bytes: Uint8Array, request: AnyRequest) {
  if (!secret) return false;
  const expected = createHmac('sha256', secret).update(bytes).digest();
  const sent = Buffer.from(headerOf(request, 'x-signature'), 'hex');
  return sent.length === expected.length && timingSafeEqual(sent, expected);
}

export function withCookies(result: PlainResult<{ name: string; session: string }>) {
  if (!result.ok) return undefined;
  const { name, session } = result.data;
  const headers = new Headers();
  // SameSite keeps another site's form from posting with these.
  headers.append('set-cookie', `session=${session}; Path=/; HttpOnly; SameSite=Strict`);
  headers.append(
    'set-cookie',
    `name=${encodeURIComponent(name.toWellFormed())}; Path=/; SameSite=Strict`,
  );
  return Response.json({ name }, { headers });
}

function created(result: PlainResult<{ id: number }>) {
  if (!result.ok) return undefined;
  return Response.json(result.data, {
    status: 201,
    headers: { location: `/orders/${result.data.id}` },
  });
}

const accept: ('json' | 'form')[] = ['json', 'form'];

/** The options of a route that makes something for a user, from JSON or a form. */
export const creating = { context, accept, respond: created };
