import { vi } from 'vitest';
import { toConsumer } from '../../src/adapters/queue/index.js';
import { PublicError, type GateResult } from '../../src/index.js';

/** Calls a gate through an adapter, and gives the gate's result. */
export function callAsConsumer(gate: unknown) {
  const consume = toConsumer(gate as never, { onError() {} });
  return async (input: unknown): Promise<GateResult<unknown>> => {
    const verdict = await consume(input);
    return verdict.action === 'ack'
      ? { ok: true, data: verdict.data }
      : { ok: false, error: verdict.error };
  };
}

export function post(
  body: BodyInit | Uint8Array | null,
  headers: Record<string, string> = {},
  method = 'POST',
) {
  const init = {
    method,
    body,
    headers: { 'content-type': 'application/json', ...headers },
    duplex: 'half',
  };
  return new Request('http://localhost/?q=1', init as RequestInit);
}

/** Silences `console.error`, and gives a way to read what it got. */
export function captureLog() {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {});
  return () => spy.mock.calls.join('\n');
}

export const withStatus = (status: unknown, key = 'status') =>
  Object.assign(new PublicError('Told'), { [key]: status });

/** An error that has another server's status. */
export const sdkError = (status: number) => Object.assign(new Error('Told'), { status });
