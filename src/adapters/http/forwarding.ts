import { isFetched } from '../../core/values.js';

// A handler may return another server's Response. `fetch` decompresses its body if it knows the
// encoding, but either way it keeps the headers that describe the compressed one.

// These describe one connection, so they are not copied from a Response.
const HOP_HEADERS = ['connection', 'keep-alive', 'transfer-encoding', 'upgrade'];

/** A Response whose headers describe its body. */
export function toSendable(response: Response): Response {
  if (!wasDecompressed(response) || response.bodyUsed) return response;
  const { body, status, statusText } = response;
  return new Response(body, { status, statusText, headers: responseHeadersOf(response) });
}

/** The headers of a Response that still apply when its body is sent on another connection. */
export function responseHeadersOf(response: Response): [string, string][] {
  const ofCompressed = wasDecompressed(response) ? ['content-encoding', 'content-length'] : [];
  const stale = [...HOP_HEADERS, ...ofCompressed];
  return [...response.headers].filter(([name]) => !stale.includes(name));
}

// Nothing on a Response tells this. e2e/forwarding.test.ts checks these rules on each runtime.
function wasDecompressed(response: Response): boolean {
  const header = isFetched(response) && response.headers.get('content-encoding');
  if (!header) return false;
  const encodings = header.toLowerCase().split(/\s*,\s*/);
  const { process } = globalThis as { process?: { versions?: Record<string, string> } };
  const { undici, bun } = process?.versions ?? {};
  // Only undici, the `fetch` of Node, undoes several encodings.
  if (encodings.length > 1 && !undici) return false;

  const known = ['gzip', 'br'];
  if (undici || bun) known.push('x-gzip', 'deflate');
  if (bun || (undici && knowsZstd(undici))) known.push('zstd');
  return encodings.every((encoding) => known.includes(encoding));
}

function knowsZstd(undiciVersion: string): boolean {
  const [major = 0, minor = 0] = undiciVersion.split('.').map(Number);
  return major > 7 || (major === 7 && minor >= 11);
}
