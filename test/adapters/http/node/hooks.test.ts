import type { ServerResponse } from 'node:http';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { toNodeHandler } from '../../../../src/adapters/http/index.js';
import { withGate } from '../../../../src/index.js';
import { captureLog, withStatus } from '../../../support/adapters.js';
import { listen } from '../../../support/node.js';

describe.each(['context', 'verify', 'params', 'input'])('the %s hook sets a status', (name) => {
  const accepted = name === 'verify' ? true : {};

  /** Sends a request to a route whose hook sets `status`, sends nothing and returns `answer`. */
  async function request(status: number, answer: unknown) {
    const log = captureLog();
    const handler = vi.fn(() => 1);
    const hook = (...args: unknown[]) => {
      (args.at(-1) as ServerResponse).statusCode = status;
      return answer;
    };
    const gate = withGate({ in: z.unknown(), out: z.unknown() }, handler);
    const response = await fetch(await listen(toNodeHandler(gate, { [name]: hook })));
    return { status: response.status, handlerCalls: handler.mock.calls.length, log: log() };
  }

  it.each([300, 401, 503])('crashes before the handler if it only sets %i', async (status) => {
    expect(await request(status, accepted)).toEqual({
      status: 500,
      handlerCalls: 0,
      log: expect.stringContaining(`\`${name}\` set the status ${status}, but sent nothing`),
    });
  });

  it('sends the refusal if it also returns one', async () => {
    const refusal = withStatus(401);
    expect(await request(401, refusal)).toMatchObject({ status: 401, handlerCalls: 0 });
  });

  it('runs the handler if the status is a success', async () => {
    expect(await request(201, accepted)).toMatchObject({ handlerCalls: 1, log: '' });
  });
});
